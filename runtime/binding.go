package runtime

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/source"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/runtime/internal/atoms"
)

// A binding connects one spec's variables to data.
type binding struct {
	name    string
	spec    *code.Program
	options Options
	frame   atoms.Frame

	states, inputs []int32 // those that the spec reads
	usesDt         bool
	given          [][]float64 // by input: what Input.Set was given

	table     *tube.Data   // of inputs, or nil
	tableGaps []*tube.Gaps // nil, or by its dimensions

	axis struct { // scratch for exactIn
		dim  [1]int
		unit [1]float64
	}
}

func (p *Program) bind(o Options) (binding, error) {
	if err := o.check(); err != nil {
		return binding{}, err
	}
	spec, err := p.extract(o)
	if err != nil {
		return binding{}, err
	}
	o.Seconds = o.Seconds || p.open().Seconds
	b := binding{name: spec.Specs[0].Name, spec: spec, options: o, given: make([][]float64, len(spec.Inputs))}
	b.frame.Dims, b.frame.Inputs = make([]int, len(spec.States)), make([][]float64, len(spec.Inputs))
	b.states, b.inputs = reads(spec)
	b.usesDt = slices.ContainsFunc(spec.Tape, func(in expr.Instr) bool { return in.Op == expr.Dt })
	for _, v := range spec.Params {
		b.frame.Params = append(b.frame.Params, v.Default)
	}
	for _, name := range slices.Sorted(maps.Keys(o.Params)) {
		param, err := b.param(name)
		if err != nil {
			return binding{}, err
		}
		param.Set(o.Params[name])
	}
	return b, b.checkParams()
}

// Param is a handle on a param, for setting it with no lookup by name.
type Param struct{ value *float64 }

// Set changes the param for the evaluations that follow.
func (p Param) Set(value float64) {
	if p.value != nil {
		*p.value = value
	}
}

// Input is a handle on an input, for setting it with no lookup by name.
type Input struct{ values *[]float64 }

// Set copies the input's values for the evaluations that follow: one for each
// step of the tube, or a single one for all steps. With none, the input is no
// longer set.
func (in Input) Set(values ...float64) {
	if in.values != nil {
		*in.values = append((*in.values)[:0], values...)
	}
}

func (b *binding) paramNames() []string {
	names := make([]string, len(b.spec.Params))
	for i, v := range b.spec.Params {
		names[i] = v.Name
	}
	return names
}

func (b *binding) param(name string) (Param, error) {
	names := b.paramNames()
	if i := slices.Index(names, name); i >= 0 {
		return Param{&b.frame.Params[i]}, nil
	}
	return Param{}, unknown("param", name, names)
}

func (b *binding) input(name string) (Input, error) {
	names := namesOf(b.spec.Inputs)
	if i := slices.Index(names, name); i >= 0 {
		return Input{&b.given[i]}, nil
	}
	return Input{}, unknown("input", name, names)
}

func (b *binding) checkParams() error {
	for i, x := range b.frame.Params {
		if math.IsNaN(x) {
			return fmt.Errorf("the param %s is NaN", b.spec.Params[i].Name)
		}
	}
	return nil
}

// readsSignal reports whether the spec reads a state variable or an input of that name.
func (b *binding) readsSignal(name string) bool {
	return slices.ContainsFunc(b.states, func(v int32) bool { return b.spec.States[v].Name == name }) ||
		slices.ContainsFunc(b.inputs, func(i int32) bool { return b.spec.Inputs[i].Name == name })
}

// A layout is the dimensions of some data.
type layout struct {
	names   []string // nil if it has none
	dim     int
	skipped []tube.Skipped
}

func layoutOf(data *tube.Data) layout { return layout{data.Names, data.Dim(), data.Skipped} }

// findStates sets dims to the dimension of each state variable.
func (b *binding) findStates(l layout, dims []int) error {
	for _, v := range b.states {
		variable := b.spec.States[v]
		switch {
		case l.names != nil:
			dims[v] = slices.Index(l.names, variable.Name)
		case b.spec.Declared == l.dim && int(v) < l.dim:
			dims[v] = int(v)
		default:
			dims[v] = numbered(variable.Name, l.dim)
		}
		if dims[v] < 0 {
			return b.missing(variable, l)
		}
	}
	return nil
}

// numbered returns i if name is xi and there are more than i dimensions, else −1.
func numbered(name string, dim int) int {
	digits, ok := strings.CutPrefix(name, "x")
	if !ok || digits == "" || digits[0] < '1' && digits != "0" {
		return -1
	}
	if i, err := strconv.Atoi(digits); err == nil && i < dim {
		return i
	}
	return -1
}

func (b *binding) missing(v code.Variable, l layout) error {
	if err := b.unreadable(v, l); err != nil {
		return err
	}
	data := cmp.Or(b.options.DataName, "the data")
	if l.names == nil {
		return b.spec.Source.Wrap(v.Pos, option.Errorf("%s has no variable %q: its dimensions have no names, so they are x0 to x%d; name all %d in a state line, or with %v", data, v.Name, l.dim-1, l.dim, option.Named("Names")))
	}
	if near := source.Suggest(v.Name, slices.Concat(l.names, b.paramNames(), namesOf(b.spec.Inputs))); near != "" {
		return b.spec.Source.Errorf(v.Pos, "%s has no variable %q; did you mean %q?", data, v.Name, near)
	}
	for _, name := range l.names {
		if rest, ok := strings.CutPrefix(name, v.Name); ok && strings.IndexAny(rest, " ([/-") == 0 {
			return b.spec.Source.Errorf(v.Pos, "%s has no variable %q; did you mean `%s`, in backquotes?", data, v.Name, name)
		}
	}
	return b.spec.Source.Errorf(v.Pos, "%s has no variable %q; it has %s", data, v.Name, list(l.names))
}

// unreadable returns why the column of v's name was skipped, if it was.
func (b *binding) unreadable(v code.Variable, l layout) error {
	for _, s := range l.skipped {
		if s.Name == v.Name {
			return b.spec.Source.Wrap(v.Pos, fmt.Errorf("cannot use %q: %w", v.Name, s.Reason))
		}
	}
	return nil
}

// checkGiven checks what Input.Set gave input number i, for that many steps.
func (b *binding) checkGiven(i int32, steps int) error {
	values, v := b.given[i], b.spec.Inputs[i]
	if len(values) != 1 && len(values) != steps {
		return b.spec.Source.Errorf(v.Pos, "the input %q has %d values; it needs one, or one for each step (%d)", v.Name, len(values), steps)
	}
	for step, x := range values {
		if x-x != 0 {
			return b.spec.Source.Errorf(v.Pos, "the input %q is %v at step %d, not a finite number", v.Name, x, step)
		}
	}
	return nil
}
