package grammar

import (
	"errors"
	"io"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// maxShape is the most tokens that are remembered together. Longer runs seldom
// recur, and their parts are remembered anyway.
const maxShape = 48

// A matcher drives participle. The rules see only the shape of a text, which is
// its kinds of token and its punctuation, and a long spec repeats a few shapes.
// So each shape is matched once, which saves microseconds and a kilobyte a token.
type matcher struct {
	tokens     []token
	statements memo[statementRule]
	terms      memo[termRule]
	infixes    memo[infixRule]
}

// A memo holds the parser of a rule, and what it has matched by shape.
type memo[R rule] struct {
	parser *participle.Parser[R]
	known  map[string]placed[R] // as if each shape stood at the first token
}

type rule interface {
	statementRule | termRule | infixRule
}

// placed is a rule that may have been matched elsewhere: shift leads from its
// positions to the tokens that it stands for here.
type placed[R rule] struct {
	rule  *R
	shift int
}

// matchers builds the parsers on first use: a command that reads no spec does not pay for them.
var matchers = sync.Pool{New: func() any {
	m := new(matcher)
	options := []participle.Option{participle.Lexer(&feed{}), participle.UseLookahead(0), participle.ParseTypeWith(m.expr)}
	m.statements.parser = participle.MustBuild[statementRule](options...)
	m.infixes.parser = participle.MustBuild[infixRule](options...)
	m.terms.parser, _ = participle.ParserForProduction[termRule](m.infixes.parser) // an infixRule holds one
	return m
}}

func newMatcher() *matcher {
	m := matchers.Get().(*matcher)
	m.statements.known = map[string]placed[statementRule]{}
	m.terms.known = map[string]placed[termRule]{}
	m.infixes.known = map[string]placed[infixRule]{}
	return m
}

func (m *matcher) release() {
	m.tokens, m.statements.known, m.terms.known, m.infixes.known = nil, nil, nil, nil
	matchers.Put(m)
}

// statement matches a statement, whose last token is the one after it. If it
// fails it returns nil and the index of the first token that does not fit.
func (m *matcher) statement(tokens []token) (*statementRule, int) {
	m.tokens = tokens[:len(tokens)-1]
	var shape string
	if len(m.tokens) <= maxShape {
		shape = string(appendShape(make([]byte, 0, 2*maxShape), m.tokens))
	}
	if known, ok := m.statements.known[shape]; ok {
		return known.rule, 0
	}
	peeker, _ := lexer.Upgrade(&feed{tokens: m.tokens}) // a feed never fails
	matched, err := m.statements.parser.ParseFromLexer(peeker)
	if err == nil {
		if shape != "" {
			m.statements.known[shape] = placed[statementRule]{rule: matched}
		}
		return matched, 0
	}
	if failure, ok := errors.AsType[participle.Error](err); ok {
		return nil, failure.Position().Offset
	}
	return nil, 0
}

// chain is a matched exprRule.
type chain struct {
	first placed[termRule]
	rest  []placed[infixRule]
}

func (c *chain) parts() (placed[termRule], []placed[infixRule]) { return c.first, c.rest }

// expr matches an exprRule for participle.
func (m *matcher) expr(lex *lexer.PeekingLexer) (exprRule, error) {
	if at := lex.Cursor(); at == len(m.tokens) || !m.tokens[at].startsOperand() && m.tokens[at].kind != kindPrefix {
		return nil, participle.NextMatch
	}
	first, err := m.terms.match(lex, m.tokens)
	c := &chain{first: first}
	for err == nil && lex.Peek().Type == lexer.TokenType(kindInfix) {
		var next placed[infixRule]
		next, err = m.infixes.match(lex, m.tokens)
		c.rest = append(c.rest, next)
	}
	return c, err
}

// match matches the term at lex, with the operator before it if R has one.
func (m *memo[R]) match(lex *lexer.PeekingLexer, tokens []token) (placed[R], error) {
	at := lex.Cursor()
	n := termLength(tokens[at:])
	shape := appendShape(make([]byte, 0, 2*maxShape), tokens[at:at+n])
	if known, ok := m.known[string(shape)]; ok {
		lex.FastForward(lex.RawCursor() + lexer.RawCursor(n-1))
		return placed[R]{known.rule, known.shift + at}, nil
	}
	matched, err := m.parser.ParseFromLexer(lex, participle.AllowTrailing(true))
	if err == nil && lex.Cursor() == at+n {
		m.known[string(shape)] = placed[R]{matched, -at}
	}
	return placed[R]{rule: matched}, err
}

// termLength counts the tokens before the next one that no term can go on
// with, or returns 0 if they are more than maxShape.
func termLength(tokens []token) int {
	for n := 0; n <= maxShape; n += 1 + int(tokens[n].closer) {
		if n >= len(tokens) {
			return len(tokens)
		}
		if t := &tokens[n]; n > 0 && (t.kind == kindInfix || t.kind == kindPunctuation && !t.opens()) {
			return n
		}
	}
	return 0
}

// appendShape appends all that a feed shows of tokens.
func appendShape(shape []byte, tokens []token) []byte {
	for i := range tokens {
		shape = append(append(shape, byte(tokens[i].kind)), tokens[i].literal()...)
	}
	return shape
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
