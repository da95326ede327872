package runtime

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/source"
	"github.com/pacstl/pacstl/runtime/internal/program"
)

// Error is a mistake that has a place in a spec, such as a variable that the
// tube lacks. Its fields are File, Pos (with Line and Column, from 1), Message
// and Source, the text of that line. It is the same type as ast.Error.
type Error = source.Error

// Program is a compiled file of specs.
type Program program.Sealed

func (p *Program) open() *program.Data { return program.Open((*program.Sealed)(p)) }

// Load reads a .stlc file's content. It verifies the bytecode, so a file that
// is damaged or from a newer version gives an error.
func Load(data []byte) (*Program, error) {
	p, err := code.Decode(data)
	if err != nil {
		return nil, err
	}
	return (*Program)(program.Seal(p)), nil
}

// Bytes returns the program as a .stlc file's content.
func (p *Program) Bytes() []byte { return code.Encode(&p.open().Program) }

// Source returns the text that the program was compiled from, and the name that
// messages call it by.
func (p *Program) Source() (name, text string) { return p.open().Source.Name, p.open().Source.Text }

// Specs returns the names of the specs, in the file's order. Formulas that were
// given no name are spec1, spec2, ….
func (p *Program) Specs() []string {
	names := make([]string, len(p.open().Specs))
	for i, s := range p.open().Specs {
		names[i] = s.Name
	}
	return names
}

// Params returns each param's default value.
func (p *Program) Params() map[string]float64 {
	params := make(map[string]float64, len(p.open().Params))
	for _, v := range p.open().Params {
		params[v.Name] = v.Default
	}
	return params
}

// States returns the names of the state variables.
func (p *Program) States() []string { return namesOf(p.open().States) }

// Inputs returns the names of the inputs.
func (p *Program) Inputs() []string { return namesOf(p.open().Inputs) }

// Signals returns the state variables and the inputs that the named specs read,
// or that any spec does if none is named. It passes over names of no spec.
func (p *Program) Signals(specs ...string) (states, inputs []string) {
	all := p.open()
	chosen := slices.DeleteFunc(slices.Clone(all.Specs), func(s code.Spec) bool { return specs != nil && !slices.Contains(specs, s.Name) })
	stateNumbers, inputNumbers := reads(all.Extract(chosen...))
	for _, v := range stateNumbers {
		states = append(states, all.States[v].Name)
	}
	for _, i := range inputNumbers {
		inputs = append(inputs, all.Inputs[i].Name)
	}
	return states, inputs
}

// reads returns the numbers of the state variables and inputs that p's code reads.
func reads(p *code.Program) (states, inputs []int32) {
	for _, in := range p.Tape {
		switch in.Op {
		case expr.State, expr.Center:
			states = append(states, in.A)
		case expr.Input:
			inputs = append(inputs, in.A)
		}
	}
	for _, f := range p.Forms {
		states = append(states, f.Vars...)
	}
	slices.Sort(states)
	slices.Sort(inputs)
	return slices.Compact(states), slices.Compact(inputs)
}

func namesOf(variables []code.Variable) []string {
	names := make([]string, len(variables))
	for i, v := range variables {
		names[i] = v.Name
	}
	return names
}

// Disassemble lists the bytecode, for people to read. Its layout may change.
func (p *Program) Disassemble() string { return p.open().Disassemble() }

// extract returns the code of the spec that o names.
func (p *Program) extract(o Options) (*code.Program, error) {
	spec := p.open().Spec(o.Spec)
	switch {
	case p == nil:
		return nil, errors.New("the program is nil; compile or load one")
	case len(p.open().Specs) == 0:
		return nil, p.open().Source.Errorf(source.Pos{}, "there is no spec to check: write a formula, or spec NAME = FORMULA; a single = defines a name, and == compares")
	case spec == nil && o.Spec == "":
		return nil, fmt.Errorf("there are several specs, so name one of them: %s", list(p.Specs()))
	case spec == nil:
		return nil, unknown("spec", o.Spec, p.Specs())
	}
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
