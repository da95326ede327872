package report

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/source"
	"github.com/pacstl/pacstl/reach"
)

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
