package grammar

import "github.com/pacstl/pacstl/internal/source/spelling"

// This file tells the operators G, F, U and their like from variables of the
// same names, and windows from vectors and indices.

func isShortInfix(t *token) bool { return spelling.Level(spelling.Short(t.word())) == spelling.Until }

// afterBrackets returns the token that follows the brackets opened n tokens on.
func (s *splitter) afterBrackets(n int) *token {
	if s.peek(n).closer == 0 {
		return &s.tokens[len(s.tokens)-1]
	}
	return s.peek(n + int(s.peek(n).closer) + 1)
}

// valueAt reports whether the brackets opened n tokens on are a vector or an
// index, since an operator on numbers follows them.
func (s *splitter) valueAt(n int) bool {
	after := s.afterBrackets(n)
	return after.level() >= spelling.Compare && !after.isSign()
}

// windowAt reports whether a window could open n tokens on.
func (s *splitter) windowAt(n int) bool {
	bracket := s.peek(n)
	if !bracket.is("[") || s.valueAt(n) {
		return false
	}
	for i := n + 1; i < n+int(bracket.closer); i += 1 + int(s.peek(i).closer) {
		if s.peek(i).is(",") || s.peek(i).is(":") {
			return true
		}
	}
	// A lone bound before an operand is a faulty window, and is reported as one.
	after := s.afterBrackets(n)
	return bracket.closer == 0 || after.startsOperand() && !after.lineStart && !after.is("[") && !isShortInfix(after)
}

// windowFollows reports whether the next token, a [, opens the window of the
// operator before it.
func (s *splitter) windowFollows() bool {
	op := s.last()
	if level := op.level(); level != spelling.Prefix && level != spelling.Until || !s.windowAt(0) {
		return false
	}
	if spelling.TakesWindow(op.value) {
		return true
	}
	if after := s.afterBrackets(0); after.startsOperand() && !after.lineStart && !after.is("[") && !isShortInfix(after) {
		s.fail(mistakef(s.peek(0).From, "%s takes no window; G, F, H, O, until, since and unless do", op))
	}
	return false
}

// letterIsOperator reports whether the next token, a prefix letter, is an
// operator and not a name.
func (s *splitter) letterIsOperator() bool {
	letter, next := s.peek(0), s.peek(1)
	first, numeric := letter, false
	if len(s.out) > 0 {
		if s.last().kind == kindKeyword {
			if next.is("(") && s.last().value == "let" {
				s.fail(mistakef(letter.From, "%s is an operator before a parenthesis; "+
					"give the function another name, or write `%s`", letter, letter.text))
			}
			return false
		}
		first, numeric = &s.out[0], s.last().level() >= spelling.Compare
	}
	newLine := next.lineStart && len(s.open) == 0

	switch {
	case numeric && (next.lineStart || next.isSign()):
		return false
	case numeric && next.is("["):
		after := s.afterBrackets(1)
		return s.windowAt(1) && (after.is("(") || after.kind == kindName) && !after.lineStart && !isShortInfix(after)
	case next.isSign():
		s.fail(mistakef(letter.From, "%[1]s before %[2]s could be an operator or a name; "+
			"write %[3]s (%[4]s…) for the operator, or `%[3]s` for the name", letter, next, letter.text, next.text))
		return false
	case next.is("[") && !s.windowAt(1) && (next.From == letter.To || !s.valueAt(1)):
		return false // an index
	case !next.startsOperand(), s.keywordAt(1, newLine), newLine && s.targetAt(1):
		return false
	case isShortInfix(next) && s.infixAt(1):
		return false
	case newLine && next.From.Column <= first.From.Column:
		s.fail(mistakef(letter.From, `%s at the end of a line could be a name, or an operator on the next line; `+
			`put ";" after the name, or indent the operand`, letter))
	}
	return true
}

// infixAt reports whether the U, S or W that is n tokens on has a right operand.
func (s *splitter) infixAt(n int) bool {
	next := s.peek(n + 1)
	if next.is("[") {
		return s.windowAt(n + 1)
	}
	return next.startsOperand() && !next.lineStart && !isShortInfix(next)
}

// continuesWithLetter reports whether the U, S or W that starts a line is an
// operator on the line before, and not a name that opens a statement.
func (s *splitter) continuesWithLetter() bool {
	letter, next := s.peek(0), s.peek(1)
	if next.isSign() && len(s.open) == 0 {
		s.fail(mistakef(letter.From, `this line starts with %s and could continue the one before; `+
			`end that one with ";", or put both in parentheses`, letter))
	}
	return next.isSign() || s.infixAt(0) || next.lineStart
}
