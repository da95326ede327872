package grammar

import (
	"fmt"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/internal/source/spelling"
)

// runs counts, for each level of precedence, the operators since the last
// looser one. Indices count at the level of operands.
type runs [spelling.Operand + 1]int

// checkLimits refuses a statement that t makes too deep, before any time or
// stack is spent on it. The builder measures the height exactly.
func (s *splitter) checkLimits(t *token) {
	run := &s.runs
	if n := len(s.open); n > 0 {
		run = &s.open[n-1].runs
	}
	level := t.level()
	switch {
	case t.opens() && len(s.open) == maxNesting:
		message := fmt.Sprintf("brackets are nested deeper than the limit of %d", maxNesting)
		s.fail(&mistake{pos: t.From, message: message, fatal: true})
	case t.is("[") && s.afterOperand:
		level = spelling.Operand
	case t.is(","):
		*run = runs{}
	case t.kind == kindInfix:
		clear(run[level+1:])
	}
	if run[level]++; level != 0 && run[level] >= maxHeight {
		s.fail(tooTall(t.From))
	}
}

func tooTall(pos ast.Pos) *mistake {
	message := fmt.Sprintf("operators are chained deeper than the limit of %d; group them in parentheses", maxHeight)
	return &mistake{pos: pos, message: message, fatal: true}
}
