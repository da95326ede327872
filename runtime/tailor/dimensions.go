package tailor

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime/internal/program"
)

// mostDerived limits the derived dimensions. Each is one more way for a new run to
// leave the tube. longestTape limits each one's definition, well within what a tube stores.
const mostDerived, longestTape = 32, 1024

// chooseDimensions returns a trace with the tube's dimensions, and splits the
// atoms into bounds on those.
func (j *job) chooseDimensions(ctx context.Context, c *Choice) (*reach.Tube, error) {
	_, unnamed := j.training.(named) // then a holdout can be matched only by position
	for dim, name := range j.layout.Names {
		if unnamed || slices.Contains(j.dims, dim) {
			c.Signals = append(c.Signals, name)
		}
	}
	if c.Signals == nil {
		return nil, errors.New("the specs read no signal of the runs, so there is nothing to fit")
	}
	c.Angles = j.inferAngles()
	for state, dim := range j.dims {
		if dim >= 0 {
			j.dims[state] = slices.Index(c.Signals, j.layout.Names[dim])
		}
	}

	d := tube.Data{Names: slices.Clone(c.Signals), Preparation: tube.Preparation{Angles: c.Angles}, AnglesInferred: c.Angles != nil}
	j.bounds = newBounds(j.specs, j.specs.Tape.Fold(j.fixed()), j.dims, j.times)
	tapes, err := j.derivable(ctx, c.Signals)
	if err != nil {
		return nil, err
	}
	for i, ref := range j.compared {
		tape := tapes[i]
		if tape == nil || len(d.Derived) == mostDerived {
			continue
		}
		name := label(tape, c.Signals)
		if at := slices.IndexFunc(j.specs.Atoms, func(a code.Atom) bool { return a.Flag && a.Value == ref }); at >= 0 {
			name = j.specs.Atoms[at].Text
		}
		for slices.Contains(d.Names, name) || slices.Contains(j.layout.Names, name) {
			name += "'"
		}
		j.dimOf[ref] = len(d.Names)
		d.Names, d.Derived, c.Derived = append(d.Names, name), append(d.Derived, tube.Derived{Tape: tape}), append(c.Derived, name)
	}
	j.place()
	return zeros(d, j.layout)
}

// inferAngles returns the signals that can be unwrapped without the specs' noticing.
func (j *job) inferAngles() (angles []string) {
	if j.layout.Points > 1 || j.layout.Preparation.Interpolate == "linear" {
		return nil // the runs have been interpolated across their jumps already
	}
	for state, dim := range j.dims {
		if dim < 0 {
			continue
		}
		name := j.layout.Names[dim]
		periodic, wrapped := program.Periodic(j.specs, int32(state))
		switch declared := slices.Contains(j.layout.Preparation.Angles, name); {
		case declared && !periodic:
			return nil // a tube with inferred angles tells the whole turns of none
		case !declared && periodic && wrapped:
			angles = append(angles, name)
		}
	}
	return angles
}

// derivable returns a standalone tape for each compared result, or nil for one that
// cannot be a dimension, such as a logarithm that has no value in some training run.
func (j *job) derivable(ctx context.Context, signals []string) ([]expr.Tape, error) {
	tapes, tracers := make([]expr.Tape, len(j.compared)), map[int]*expr.Tracer{}
	for i, ref := range j.compared {
		// A value that is not linear may be greatest inside a body, and not at its points.
		if tape, ok := j.isolate(j.tape, ref); ok && tape.Standalone(len(signals)) == nil && j.layout.Points == 1 {
			tapes[i], tracers[i] = tape, expr.NewTracer(tape)
		}
	}
	if len(tracers) == 0 {
		return tapes, nil
	}
	return tapes, reach.RunsOf(j.training).Each(ctx, signals, func(run reach.Run) error {
		data := tube.Open((*tube.Sealed)(run.Trace))
		for i, tracer := range tracers {
			if slices.ContainsFunc(tracer.Eval(data.Times, data.Columns), func(x float64) bool { return x-x != 0 }) {
				tapes[i] = nil
			}
		}
		return nil
	})
}

// isolate returns a result of a folded tape as a tape of its own, if the specs
// could read that from the tube.
func (j *job) isolate(folded expr.Tape, ref expr.Ref) (expr.Tape, bool) {
	tape, ok := folded.Isolate(ref, j.dims)
	return tape, ok && len(tape) <= longestTape && !j.inOtherUnit(tape)
}

// inOtherUnit reports whether a tape counts in seconds, and the tube does not.
func (j *job) inOtherUnit(tape expr.Tape) bool {
	return tube.Derived{Tape: tape}.ReadsClock() && !slices.Equal(j.times, j.layout.Times)
}

// fixed returns the values of the specs' params, and of dt.
func (j *job) fixed() (params []float64, dt float64) {
	for _, p := range j.specs.Params {
		value, set := j.options.Params[p.Name]
		if !set {
			value = p.Default
		}
		params = append(params, value)
	}
	dt = j.clock.Dt()
	if len(j.times) == 1 {
		dt = j.options.Dt
	} else if !slices.Equal(j.times, j.layout.Times) {
		dt = tube.InUnit(dt, j.layout.TimeUnit, "s")
	}
	return params, dt
}

// obstacle returns why the specs cannot choose the sets, if they cannot.
func (j *job) obstacle() error {
	inOtherUnit := func(ref expr.Ref) bool {
		tape, ok := j.tape.Isolate(ref, j.dims)
		return ok && j.inOtherUnit(tape)
	}
	switch {
	case slices.ContainsFunc(j.tape, func(in expr.Instr) bool { return in.Op == expr.Input }):
		return errors.New("they read inputs, whose values are not known yet")
	case j.layout.Points > 1:
		return errors.New("the runs have several points a step")
	case slices.ContainsFunc(j.compared, inOtherUnit):
		return option.Errorf("their t, rates and integrals are by the second, and the tube's times are not; %v converts those", option.Set("TimeUnit", j.layout.TimeUnit))
	}
	for _, b := range j.list {
		if b.dim < 0 || b.threshold == nil {
			return fmt.Errorf("%s is not a bound on one dimension", b.atom)
		}
	}
	return nil
}

// label writes a standalone tape's result much as a spec would.
func label(tape expr.Tape, signals []string) string {
	const longest = 60 // in runes; it also bounds the work where results are shared
	type text struct {
		words string
		binds int // how tightly: a sum, a product, a power, or a single term
	}
	const sum, product, power, term = 1, 2, 3, 4
	texts := make([]text, len(tape))
	operand := func(ref expr.Ref, binds int) string {
		if texts[ref].binds < binds {
			return "(" + texts[ref].words + ")"
		}
		return texts[ref].words
	}
	infix := func(in expr.Instr, sign string, binds int) text {
		return text{operand(in.A, binds) + sign + operand(in.B, binds+1), binds}
	}
	for ref, in := range tape {
		a, t := texts[0], text{binds: term}
		if in.Op.Arity() > 0 {
			a = texts[in.A]
		}
		switch {
		case in.Op == expr.Const:
			t.words = strconv.FormatFloat(in.Value, 'g', 6, 64)
		case in.Op == expr.State:
			t.words = signals[in.A]
		case in.Op.Arity() == 0:
			t.words = in.Op.String()
		case in.Op == expr.Mul && tape[in.A].Op == expr.Sub && tape[in.B].Op == expr.Later:
			t.words = "diff(" + texts[tape[in.A].A].words + ")"
		case in.Op == expr.Mul && tape[in.B].Op == expr.Sub && tape[in.A].Op == expr.Later:
			t.words = "diff(" + texts[tape[in.B].A].words + ")"
		case in.Op == expr.Div && tape[in.B].Op == expr.Elapsed:
			t.words = "rate" + strings.TrimPrefix(a.words, "diff")
		case in.Op == expr.Shift:
			t.words = fmt.Sprintf("%s[t - %.6g*dt]", operand(in.A, term), -tape[in.B].Value)
		case in.Op == expr.Add:
			t = infix(in, " + ", sum)
		case in.Op == expr.Sub:
			t = infix(in, " - ", sum)
		case in.Op == expr.Mul:
			t = infix(in, "*", product)
		case in.Op == expr.Div:
			t = infix(in, "/", product)
		case in.Op == expr.Neg:
			t = text{"-" + operand(in.A, product), sum}
		case in.Op == expr.Square:
			t = text{operand(in.A, term) + "^2", power}
		case in.Op.Arity() == 1:
			t.words = fmt.Sprintf("%v(%s)", in.Op, a.words)
		default:
			t.words = fmt.Sprintf("%v(%s, %s)", in.Op, a.words, texts[in.B].words)
		}
		if runes := []rune(t.words); len(runes) > longest {
			t.words = string(runes[:longest-1]) + "…"
		}
		texts[ref] = t
	}
	return texts[len(tape)-1].words
}
