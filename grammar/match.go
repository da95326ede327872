package grammar

import (
	"errors"
	"io"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// statementParser is built on first use: a command that reads no spec does not pay for it.
var statementParser = sync.OnceValue(func() *participle.Parser[statementRule] {
	return participle.MustBuild[statementRule](participle.Lexer(&feed{}), participle.UseLookahead(0))
})

// match matches a statement, whose last token is the one after it. If it fails
// it returns nil and the index of the first token that does not fit.
func match(tokens []token) (*statementRule, int) {
	peeker, _ := lexer.Upgrade(&feed{tokens: tokens[:len(tokens)-1]}) // a feed never fails
	matched, err := statementParser().ParseFromLexer(peeker)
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
		next.Type, next.Value = lexer.TokenType(t.kind), t.literal()
		f.at++
	}
	return next, nil
}
