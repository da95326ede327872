package grammar

import (
	"fmt"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/internal/source/spelling"
	"github.com/pacstl/pacstl/internal/text"
)

// kind is a token's part in the grammar. The scanner tells the first kinds by
// their look, and the splitter tells the others by their place.
type kind uint8

const (
	kindEnd     kind = iota // of the text
	kindInvalid             // value says what is wrong
	kindName                // value has no backquotes
	kindNumber
	kindBool
	kindPrefix      // value is the canonical spelling
	kindInfix       // likewise
	kindPunctuation // ( ) [ ] , : ; and =, which := is too

	kindKeyword // opens a statement; value is state, input, typed, param, const, let, spec or specification
	kindTarget  // the name that opens `name = value`
	kindWindow  // the [ that opens time bounds
)

type token struct {
	ast.Span
	text      string // as written
	value     string
	closer    int32 // for an opening bracket, how many tokens on it is closed; 0 if never
	kind      kind
	lineStart bool // it is the first token on its line
}

func (t *token) is(punctuation string) bool {
	return t.kind == kindPunctuation && t.value == punctuation
}

func (t *token) opens() bool  { return t.is("(") || t.is("[") || t.kind == kindWindow }
func (t *token) closes() bool { return t.is(")") || t.is("]") }

// word returns the text of a name without backquotes, which might still turn
// out to be an operator or a keyword, and "" for any other token.
func (t *token) word() string {
	if t.kind == kindName && t.text == t.value {
		return t.text
	}
	return ""
}

// literal returns what the rules may match t by, besides its kind. A name has
// nothing, or one like `(` would match punctuation.
func (t *token) literal() string {
	if t.kind == kindPunctuation || t.kind == kindKeyword {
		return t.value
	}
	return ""
}

// reserved reports whether t is a word that can never be a name.
func (t *token) reserved() bool {
	return t.kind == kindBool || t.level() != 0 && t.text[0] >= 'a' && t.text[0] <= 'z'
}

func (t *token) isSign() bool { return spelling.Level(t.value) == spelling.Sum && t.level() != 0 }

// level returns an operator's precedence, and 0 for any other token.
func (t *token) level() int {
	if t.kind != kindPrefix && t.kind != kindInfix {
		return 0
	}
	level := spelling.Level(t.value)
	if t.kind == kindPrefix && level == spelling.Sum {
		return spelling.Sign
	}
	return level
}

// startsOperand reports whether an operand with no sign can start with t.
func (t *token) startsOperand() bool {
	return t.kind == kindName || t.kind == kindNumber || t.kind == kindBool ||
		t.level() == spelling.Prefix || t.opens()
}

func (t *token) endsOperand() bool {
	return t.kind == kindName || t.kind == kindNumber || t.kind == kindBool || t.closes()
}

// String returns the token for a message.
func (t *token) String() string {
	if t.kind == kindEnd {
		return "the end of the text"
	}
	return text.Quote(t.text)
}

// mistake is an error that does not know its file yet.
type mistake struct {
	pos        ast.Pos
	message    string
	incomplete bool // more text could mend it
	fatal      bool // a limit is passed, and parsing stops
}

func mistakef(pos ast.Pos, format string, args ...any) *mistake {
	return &mistake{pos: pos, message: fmt.Sprintf(format, args...)}
}
