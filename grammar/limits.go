package grammar

import (
	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/internal/spelling"
)

// checkLimits refuses a statement that is too deep before any time or stack is
// spent on it. A run of operators of one level is at least as tall as it is
// long; the builder measures the height exactly.
func checkLimits(tokens []token) *mistake {
	type runs [spelling.Operand]int
	open := make([]runs, 1, 8)
	for i := range tokens[:len(tokens)-1] {
		t, run := &tokens[i], &open[len(open)-1]
		switch level := t.level(); {
		case t.opens():
			if len(open) > maxNesting {
				return mistakef(t.From, "brackets are nested deeper than the limit of %d", maxNesting)
			}
			open = append(open, runs{})
		case t.closes() && len(open) > 1:
			open = open[:len(open)-1]
		case t.is(","):
			*run = runs{}
		case level != 0:
			if t.kind == kindInfix {
				clear(run[level+1:])
			}
			if run[level]++; run[level] >= maxHeight {
				return tooTall(t.From)
			}
		}
	}
	return nil
}

func tooTall(pos ast.Pos) *mistake {
	return mistakef(pos, "operators are chained deeper than the limit of %d; group them in parentheses", maxHeight)
}
