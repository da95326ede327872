package report

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/source"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
)

// Mismatches returns warnings about a program and data that can be evaluated
// together, but likely not as the user means. inputs may be nil.
func Mismatches(p *code.Program, t, inputs *reach.Tube) []string {
	data := tube.Open((*tube.Sealed)(t))
	return append(NameMismatches(p, data.Names, inputs), shortWindows(p, data)...)
}

// NameMismatches is the part of Mismatches that needs only the data's names.
func NameMismatches(p *code.Program, names []string, inputs *reach.Tube) (warnings []string) {
	for _, name := range names {
		builtIn := name == "t" || name == "dt" || name == "pi"
		if slices.ContainsFunc(p.Params, func(v code.Param) bool { return v.Name == name }) {
			warnings = append(warnings, fmt.Sprintf("%s is a param of the spec, so the data's variable of that name is not read", name))
		} else if builtIn && !has(p.States, name) && !has(p.Inputs, name) && mentions(p, name) {
			warnings = append(warnings, fmt.Sprintf("%s is built in, so the data's variable of that name is not read; write `%[1]s` for that one", name))
		}
	}
	if inputs != nil {
		warnings = append(warnings, unusedInputs(p, inputs.Names())...)
	}
	return warnings
}

func has(variables []code.Variable, name string) bool {
	return slices.ContainsFunc(variables, func(v code.Variable) bool { return v.Name == name })
}

func mentions(p *code.Program, name string) bool {
	between := func(r rune) bool { return r != '_' && r != '.' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	return slices.Contains(strings.FieldsFunc(p.Source.Text, between), name)
}

func unusedInputs(p *code.Program, columns []string) (warnings []string) {
	used := false
	for _, v := range p.Inputs {
		if slices.Contains(columns, v.Name) {
			used = true
		} else if near := source.Suggest(v.Name, columns); near != "" && !has(p.Inputs, near) {
			warnings = append(warnings, fmt.Sprintf("the inputs have a column %q, but the spec's input is %q", near, v.Name))
		}
	}
	for _, v := range p.States {
		if slices.Contains(columns, v.Name) && !used {
			warnings = append(warnings, fmt.Sprintf("%s is not read from the inputs, since the spec has no line: input %[1]s", v.Name))
		}
	}
	if !used && warnings == nil {
		warnings = append(warnings, "the spec reads nothing from the inputs")
	}
	return warnings
}

// shortWindows spots the sign of a time unit that is not the spec's.
func shortWindows(p *code.Program, data *tube.Data) []string {
	if data.Continuous || len(data.Times) < 2 {
		return nil
	}
	step := math.Inf(1)
	for i := 1; i < len(data.Times); i++ {
		step = min(step, data.Times[i]-data.Times[i-1])
	}
	for _, in := range p.Instrs {
		if !in.Op.Windowed() {
			continue
		}
		if far := p.Tape[in.Hi]; far.Op == expr.Const && far.Value > 0 && far.Value < step/2 {
			return []string{fmt.Sprintf("a window ends at %s, but the steps are %s apart, so it never reaches another one; "+
				"if the times should be seconds, see --time-unit", Number(far.Value), Number(step))}
		}
	}
	return nil
}
