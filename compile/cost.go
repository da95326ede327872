package compile

import (
	"errors"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/grammar"
	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/runtime"
)

// costFile is what messages call the text of a cost.
const costFile = "cost"

// Cost compiles what package runtime/plan is to minimise, with the declarations
// and lets of p. The result has one spec, whose robustness is minus the cost.
//
// For a number, the cost is its greatest value at any step and state of the tube.
// For a formula it is minus the robustness, so G[5, 5] (e <= 0) counts e at time 5.
func Cost(p *runtime.Program, expression string) (*runtime.Program, error) {
	if len(p.Specs()) == 0 {
		return nil, errors.New("a cost needs a program with a spec")
	}
	alone, err := grammar.Parse(costFile, []byte(expression))
	if err != nil {
		return nil, err
	}
	if len(alone.Statements) != 1 || !isBare(alone.Statements[0]) {
		return nil, errors.New("the cost must be one expression, such as abs(u) or integral(u^2)")
	}
	file, text := p.Source()
	name := costFile
	for strings.Contains(text+expression, name) {
		name += "_"
	}
	// The expression has its own lines, so a mistake in it keeps its column.
	text += "\nspec " + name + " = "
	linesBefore := strings.Count(text, "\n") + 1
	operand := "(\n" + strings.TrimRight(alone.Text, "; \t\n") + "\n)"
	if !endsInFormula(text + operand) {
		operand = "always (" + operand + " <= 0)"
	}
	both, err := Source(file, text+operand)
	if err != nil {
		return nil, placeInCost(err, linesBefore, alone.Text)
	}
	all, err := code.Decode(both.Bytes())
	if err != nil {
		return nil, err
	}
	cost := slices.IndexFunc(all.Specs, func(s code.Spec) bool { return s.Name == name })
	return runtime.Load(code.Encode(all.Extract(all.Specs[cost])))
}

func isBare(s ast.Statement) bool {
	spec, ok := s.(*ast.Spec)
	return ok && spec.Name == nil
}

// endsInFormula reports whether the value of the last spec in text is a formula.
func endsInFormula(text string) bool {
	file, err := grammar.Parse("", []byte(text))
	if err != nil {
		return false
	}
	info, _ := Check(file) // a number there is a mistake, but has its type
	spec, ok := file.Statements[len(file.Statements)-1].(*ast.Spec)
	return ok && info != nil && info.Types[spec.Value].Kind == ast.KindFormula
}

// placeInCost moves mistakes that lie after so many lines into the cost's own text.
func placeInCost(err error, linesBefore int, text string) error {
	mistakes, _ := errors.AsType[ast.Errors](err)
	for _, e := range mistakes {
		switch line := e.Pos.Line - linesBefore; {
		case line > 0 && line <= strings.Count(text, "\n")+1:
			e.File, e.Pos.Line = costFile, line
		case line >= 0: // in what was put around it
			e.File, e.Pos, e.Source = costFile, ast.Pos{}, ""
		}
	}
	return err
}
