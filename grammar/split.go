package grammar

import (
	"slices"

	"github.com/pacstl/pacstl/internal/source/spelling"
)

// splitter finds where statements end, and gives each token the kind that its
// place decides. That leaves the rules a grammar that needs no lookahead.
type splitter struct {
	tokens []token
	at     int

	// The statement so far.
	out          []token // overwrites the tokens that it was made from
	open         []bracket
	afterOperand bool // an operator could come next
	namesOnly    bool // it is a declaration that holds no expression
	sharesLine   bool // it is a declaration of RTAMT's, which a formula may follow on its line
	runs         runs // outside all brackets
	mistake      *mistake
}

// bracket is a bracket that is open.
type bracket struct {
	window bool
	closed bool // somewhere further on
	runs   runs
}

func newSplitter(tokens []token) *splitter {
	var open []int
	for i := range tokens {
		if t := &tokens[i]; t.opens() {
			open = append(open, i)
		} else if n := len(open) - 1; t.closes() && n >= 0 {
			tokens[open[n]].closer = int32(i - open[n])
			open = open[:n]
		}
	}
	return &splitter{tokens: tokens}
}

// peek returns the token n places on, or the end of the text.
func (s *splitter) peek(n int) *token { return &s.tokens[min(s.at+n, len(s.tokens)-1)] }

func (s *splitter) last() *token { return &s.out[len(s.out)-1] }

func (s *splitter) fail(m *mistake) {
	if s.mistake == nil || m.fatal {
		s.mistake = m
	}
}

// more reports whether a statement is left.
func (s *splitter) more() bool {
	for s.peek(0).is(";") {
		s.at++
	}
	return s.peek(0).kind != kindEnd
}

// next returns the tokens of the next statement, and then the token that
// follows it.
func (s *splitter) next() ([]token, *mistake) {
	*s = splitter{tokens: s.tokens, at: s.at, out: s.tokens[s.at:s.at], open: s.open[:0]}
	if s.keywordAt(0, true) {
		s.keyword()
	} else if s.targetAt(0) {
		s.emit(kindTarget, s.peek(0).value, 1)
	} else {
		s.step()
	}
	for (s.mistake == nil || !s.mistake.fatal) && !s.ended() {
		s.step()
	}
	return append(s.out, *s.peek(0)), s.mistake
}

// emit adds the next n tokens to the statement as one.
func (s *splitter) emit(k kind, value string, n int) {
	t := *s.peek(0)
	t.kind, t.value, t.To = k, value, s.peek(n-1).To
	for i := 1; i < n; i++ {
		t.text += " " + s.peek(i).text
	}
	s.out, s.at = append(s.out, t), s.at+n
	s.checkLimits(&t)
	s.afterOperand = t.endsOperand()
	if depth := len(s.open) - 1; t.opens() {
		s.open = append(s.open, bracket{window: k == kindWindow, closed: t.closer > 0})
	} else if t.closes() && depth >= 0 {
		s.afterOperand = !s.open[depth].window
		s.open = s.open[:depth]
	}
}

// ended reports whether the statement stops before the next token.
func (s *splitter) ended() bool {
	t := s.peek(0)
	enclosed := len(s.open) > 0 && s.open[len(s.open)-1].closed
	switch {
	case t.kind == kindEnd:
		return true
	case t.is(";"):
		return !enclosed
	case s.last().kind == kindKeyword:
		return false
	case s.keywordAt(0, t.lineStart && s.afterOperand && !enclosed):
		return t.lineStart || s.afterOperand && !enclosed
	case !t.lineStart && s.sharesLine && s.afterOperand && len(s.open) == 0:
		return s.formulaFollows()
	case !t.lineStart || enclosed:
		return false
	case !s.afterOperand:
		return s.targetAt(0) && !s.last().is(",") && t.From.Column <= s.out[0].From.Column
	case s.namesOnly:
		return !t.is(",")
	case t.opens() || t.isSign() && t.value == "-":
		if len(s.open) == 0 {
			s.fail(mistakef(t.From, `this line starts with %s and could continue the one before; `+
				`end that one with ";", or put both in parentheses`, t))
		}
		return false
	case isShortInfix(t):
		return !s.continuesWithLetter()
	}
	return t.startsOperand()
}

// formulaFollows reports whether the next token starts a formula, and is neither
// more of the declaration before it nor a name that lacks its comma.
func (s *splitter) formulaFollows() bool {
	t, next := s.peek(0), s.peek(1)
	if t.kind == kindName && (next.lineStart || next.is(";") || next.is(",")) {
		return false
	}
	return t.startsOperand() && (s.namesOnly || !t.opens() || s.last().kind == kindNumber) && !t.is("[")
}

// step adds the next token to the statement.
func (s *splitter) step() {
	t := s.peek(0)
	short := spelling.Short(t.word())
	switch {
	case t.kind == kindInvalid:
		s.fail(&mistake{pos: t.From, message: t.value, incomplete: t.value == unclosedComment})
		s.emit(kindName, t.text, 1) // the likeliest part, to find the statement's end
	case s.namesOnly && t.kind == kindName && s.peek(1).is("[") && spelling.IsWhole(s.peek(2).text) && s.peek(3).is("]"):
		s.emit(kindName, t.value+"["+s.peek(2).text+"]", 4)
	case s.namesOnly:
		s.emit(t.kind, t.value, 1)
	case t.isSign() && !s.afterOperand:
		s.emit(kindPrefix, t.value, 1)
	case t.kind == kindNumber && s.unitFollows():
		s.emit(kindNumber, t.text+s.peek(1).text, 2)
	case isShortInfix(t) && s.afterOperand:
		s.emit(kindInfix, short, 1)
	case spelling.Level(short) == spelling.Prefix && s.letterIsOperator():
		s.emit(kindPrefix, short, 1)
	case t.is("[") && len(s.out) > 0 && s.windowFollows():
		s.emit(kindWindow, t.value, 1)
	default:
		s.emit(t.kind, t.value, 1)
	}
}

// targetAt reports whether `name =` stands n tokens on.
func (s *splitter) targetAt(n int) bool { return s.peek(n).kind == kindName && s.peek(n+1).is("=") }

// keywordAt reports whether the word n tokens on opens a statement, and is not
// a variable that happens to be called state or input. Where a statement is
// due anyway, less evidence will do.
func (s *splitter) keywordAt(n int, due bool) bool {
	word, next := s.peek(n).word(), s.peek(n+1)
	if !slices.Contains(spelling.Declarations, word) {
		return false
	}
	if due {
		// Declaring a number or a reserved word is a mistake, best explained as such.
		after := s.peek(n + 2)
		misnamed := next.kind == kindNumber || next.kind == kindPrefix || next.reserved() && (after.is("=") || after.is(","))
		return word == "let" || next.kind == kindName || misnamed && !next.lineStart
	}
	return next.kind == kindName && !next.lineStart && (!isShortInfix(next) || s.targetAt(n+1))
}

// keyword adds the words that open a statement, as one token.
func (s *splitter) keyword() {
	word, n := s.peek(0).text, 1
	nameFollows := s.peek(2).kind == kindName && !s.peek(2).lineStart
	typed := isType(s.peek(1).word()) && nameFollows
	switch {
	case typed && word == "const":
		n = 2
	case (typed || s.peek(1).word() == "signal" && nameFollows) && (word == "input" || word == "output"):
		word, n = "typed", 2
	case isType(word) || word == "output":
		word = "typed"
	case word == "signal":
		word = "state"
	}
	s.emit(kindKeyword, word, n)
	s.sharesLine = typed || isType(s.last().text) || word == "specification"
	s.namesOnly = word == "state" || word == "input" || word == "typed" || word == "specification"
}

func isType(word string) bool { return word == "float" || word == "int" || word == "long" }

// unitFollows reports whether the next number is followed, after a space, by
// its unit. Outside a window `2 s` is more likely a product that lacks its star.
func (s *splitter) unitFollows() bool {
	unit := s.peek(1)
	if _, own := spelling.CutNumber(s.peek(0).text); own != "" || unit.word() == "" || unit.lineStart || s.peek(2).is("(") {
		return false
	}
	_, known := spelling.Units[unit.text]
	return known && (unit.text != "s" || len(s.open) > 0 && s.open[len(s.open)-1].window)
}
