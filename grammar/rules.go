package grammar

import (
	"errors"
	"io"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// The rules of one statement. No two alternatives start alike, so participle
// never backtracks, and an expression is a flat list of terms, so it recurses
// only at brackets.
type (
	statementRule struct {
		Names    []nameRule    `parser:"  ('state':Keyword | 'input':Keyword | 'typed':Keyword) @@ (',' @@)*"`
		Bindings []bindingRule `parser:"| ('param':Keyword | 'const':Keyword) @@ (',' @@)*"`
		Let      *letRule      `parser:"| 'let':Keyword @@"`
		Spec     *bindingRule  `parser:"| 'spec':Keyword @@"`
		Title    *nameRule     `parser:"| 'specification':Keyword @@"`
		Assigned *exprRule     `parser:"| Target '=' @@"`
		Formula  *exprRule     `parser:"| @@"`
	}

	nameRule struct {
		Name lexer.Token `parser:"@Name"`
	}

	bindingRule struct {
		Name  lexer.Token `parser:"@Name '='"`
		Value *exprRule   `parser:"@@"`
	}

	letRule struct {
		Name  lexer.Token `parser:"@Name"`
		Args  []nameRule  `parser:"('(' @@ (',' @@)* ')')? '='"`
		Value *exprRule   `parser:"@@"`
	}

	exprRule struct {
		First *termRule   `parser:"@@"`
		Rest  []infixRule `parser:"@@*"`
	}

	infixRule struct {
		Pos    lexer.Position
		Window *windowRule `parser:"Infix @@?"`
		Term   *termRule   `parser:"@@"`
	}

	termRule struct {
		Prefixes []prefixRule `parser:"@@*"`
		Operand  *operandRule `parser:"@@"`
		Indices  []listRule   `parser:"@@*"`
	}

	prefixRule struct {
		Pos    lexer.Position
		Window *windowRule `parser:"Prefix @@?"`
	}

	windowRule struct {
		extent
		Lo        *exprRule `parser:"Window @@"`
		Separator string    `parser:"@(',' | ':')"`
		Hi        *exprRule `parser:"@@ ']'"`
	}

	operandRule struct {
		extent
		Call  *callRule `parser:"  Number | Bool | Name @@?"`
		Paren *exprRule `parser:"| '(' @@ ')'"`
		List  *listRule `parser:"| @@"`
	}

	callRule struct {
		Args []*exprRule `parser:"'(' (@@ (',' @@)*)? ')'"`
	}

	listRule struct {
		extent
		Items []*exprRule `parser:"'[' @@ (',' @@)* ']'"`
	}
)

// extent is filled in by participle with a rule's first token and the one after it.
type extent struct{ Pos, EndPos lexer.Position }

// parser is built on first use: a command that reads no spec does not pay for it.
var parser = sync.OnceValue(func() *participle.Parser[statementRule] {
	return participle.MustBuild[statementRule](participle.Lexer(&feed{}), participle.UseLookahead(0))
})

// match matches a statement, whose last token is the one after it. If it fails
// it returns nil and the index of the first token that does not fit.
func match(tokens []token) (*statementRule, int) {
	peeker, _ := lexer.Upgrade(&feed{tokens: tokens[:len(tokens)-1]}) // a feed never fails
	matched, err := parser().ParseFromLexer(peeker)
	if err == nil {
		return matched, 0
	}
	if failure, ok := errors.AsType[participle.Error](err); ok {
		return nil, failure.Position().Offset
	}
	return nil, 0
}

// feed hands tokens to participle. The offset of each is its index, by which
// the builder finds the whole token again.
type feed struct {
	tokens []token
	at     int
}

func (*feed) Symbols() map[string]lexer.TokenType {
	return map[string]lexer.TokenType{
		"EOF":     lexer.EOF,
		"Name":    lexer.TokenType(kindName),
		"Number":  lexer.TokenType(kindNumber),
		"Bool":    lexer.TokenType(kindBool),
		"Prefix":  lexer.TokenType(kindPrefix),
		"Infix":   lexer.TokenType(kindInfix),
		"Keyword": lexer.TokenType(kindKeyword),
		"Target":  lexer.TokenType(kindTarget),
		"Window":  lexer.TokenType(kindWindow),
	}
}

// Lex completes lexer.Definition; the text has been scanned already.
func (f *feed) Lex(string, io.Reader) (lexer.Lexer, error) { return f, nil }

func (f *feed) Next() (lexer.Token, error) {
	next := lexer.EOFToken(lexer.Position{Offset: f.at})
	if f.at < len(f.tokens) {
		t := &f.tokens[f.at]
		next.Type = lexer.TokenType(t.kind)
		if t.kind == kindPunctuation || t.kind == kindKeyword {
			next.Value = t.value // only these, or a name like `(` would match a literal
		}
		f.at++
	}
	return next, nil
}
