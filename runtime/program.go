package runtime

import (
	"errors"
	"fmt"
	"strings"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/source"
)

// Error is a mistake that has a place in a spec, such as a variable that the
// tube lacks. Its fields are File, Pos (with Line and Column, from 1), Message
// and Source, the text of that line. It is the same type as ast.Error.
type Error = source.Error

// Program is a compiled file of specs.
type Program struct {
	code  code.Program
	specs map[string]code.Spec
}

// Load reads a .stlc file's content. It verifies the bytecode, so a file that
// is damaged or from a newer version gives an error.
func Load(data []byte) (*Program, error) {
	p, err := code.Decode(data)
	if err != nil {
		return nil, err
	}
	specs := make(map[string]code.Spec, len(p.Specs))
	for _, s := range p.Specs {
		specs[s.Name] = s
	}
	return &Program{*p, specs}, nil
}

// Bytes returns the program as a .stlc file's content.
func (p *Program) Bytes() []byte { return code.Encode(&p.code) }

// Specs returns the names of the specs, in the file's order. Formulas that were
// given no name are spec1, spec2, ….
func (p *Program) Specs() []string {
	names := make([]string, len(p.code.Specs))
	for i, s := range p.code.Specs {
		names[i] = s.Name
	}
	return names
}

// Params returns each param's default value.
func (p *Program) Params() map[string]float64 {
	params := make(map[string]float64, len(p.code.Params))
	for _, v := range p.code.Params {
		params[v.Name] = v.Default
	}
	return params
}

// States returns the names of the state variables.
func (p *Program) States() []string { return namesOf(p.code.States) }

// Inputs returns the names of the inputs.
func (p *Program) Inputs() []string { return namesOf(p.code.Inputs) }

func namesOf(variables []code.Variable) []string {
	names := make([]string, len(variables))
	for i, v := range variables {
		names[i] = v.Name
	}
	return names
}

// Disassemble lists the bytecode, for people to read. Its layout may change.
func (p *Program) Disassemble() string { return p.code.Disassemble() }

// extract returns the code of the spec that o names.
func (p *Program) extract(o Options) (*code.Program, error) {
	chosen, found := p.specs[o.Spec]
	switch all := p.code.Specs; {
	case len(all) == 0:
		return nil, p.code.Source.Errorf(source.Pos{}, "there is no spec to check: write a formula, or spec NAME = FORMULA; a single = defines a name, and == compares")
	case o.Spec == "" && len(all) == 1:
		chosen = all[0]
	case o.Spec == "":
		return nil, fmt.Errorf("there are several specs, so name one of them: %s", list(p.Specs()))
	case !found:
		return nil, unknown("spec", o.Spec, p.Specs())
	}
	spec := p.code.Extract(chosen)
	if o.Tight {
		spec = spec.Tighten()
	}
	return spec, nil
}

// unknown words the error for a name that is not among known.
func unknown(what, name string, known []string) error {
	message := fmt.Sprintf("there is no %s %q", what, name)
	if near := source.Suggest(name, known); near != "" {
		return fmt.Errorf("%s; did you mean %q?", message, near)
	} else if len(known) > 0 {
		return fmt.Errorf("%s; the %ss are %s", message, what, list(known))
	}
	return errors.New(message)
}

// list joins names for a message.
func list(names []string) string {
	const most = 16
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
