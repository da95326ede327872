package tubejson

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach/files/internal/jsonstep"
)

// steps reads a list of steps, or for a union a list of such lists.
func (r *reader) steps() error {
	isUnion := false
	_ = r.Ahead(func() error { isUnion = r.Word("[") && r.Peek() == '['; return nil })
	if !isUnion {
		return r.Array(r.readStep)
	}
	fresh := r.clock
	return r.Array(func() error {
		if err := r.readMode(reader{Scanner: r.Scanner, clock: fresh}); err != nil {
			return fmt.Errorf("mode %d: %w", len(r.Modes), err)
		}
		return nil
	})
}

// readMode reads one mode's steps with a reader of its own. The first mode has
// the union's times and its steps' guarantees.
func (r *reader) readMode(mode reader) error {
	if err := r.Array(mode.readStep); err != nil {
		return err
	}
	switch {
	case mode.Length == 0:
		return errors.New("it has no steps")
	case len(r.Modes) == tube.MaxModes:
		return fmt.Errorf("there are more modes than the limit of %d", tube.MaxModes)
	case r.Modes == nil:
		r.Times, r.Steps, r.Length, r.clock = mode.Times, mode.Steps, mode.Length, mode.clock
	case mode.Length != r.Length || !slices.Equal(mode.Times, r.Times) || !mode.clock.Origin.Equal(r.clock.Origin):
		return errors.New("its steps are at other times than those of mode 0")
	case mode.Steps != nil:
		return errors.New(`a step's "epsilon" is the union's, and goes in mode 0`)
	}
	for _, key := range mode.Ignored {
		r.ignore(key)
	}
	mode.Times = make([]float64, mode.Length) // AsSets counts them, and a file may have none
	sets, err := mode.AsSets()
	r.Modes = append(r.Modes, tube.Mode{Sets: sets})
	return err
}

func (r *reader) readStep() error {
	r.Release()
	r.Peek()
	start := r.Pos
	err := r.object.Read(r.Scanner)
	if err == nil {
		if err = r.addStep(); err != nil {
			r.Pos = start
		}
	}
	if err != nil {
		return fmt.Errorf("step %d: %w", r.Length, err)
	}
	r.Length++
	if n := r.Room(r.Length); n > 0 {
		r.reserve(n)
	}
	return nil
}

// reserve makes room for n more steps.
func (r *reader) reserve(n int) {
	if r.Times != nil {
		r.Times = slices.Grow(r.Times, n)
	}
	if r.Sets != nil {
		r.Sets = slices.Grow(r.Sets, n)
	}
	for j := range r.Columns {
		r.Columns[j] = slices.Grow(r.Columns[j], n)
	}
}

func (r *reader) addStep() error {
	step := &r.step
	if err := r.object.Step(step); err != nil {
		return err
	}
	if err := step.Doubt(); err != nil {
		return err
	}
	for _, m := range step.Unknown {
		if !jsonstep.IsNote(m.Key) {
			r.ignore(string(m.Key))
		}
	}
	if r.Length > 0 && (step.Time != nil) != (r.Times != nil) {
		return errors.New(`some steps have a time "t" and others do not`)
	}
	if step.Time != nil {
		t, err := step.Time.Time(&r.clock)
		if err != nil {
			return err
		}
		r.Times = append(r.Times, t)
	}
	if steps := &r.Steps; step.Guarantee.Known || *steps != nil {
		for len(*steps) < r.Length {
			*steps = append(*steps, tube.StepGuarantee{Misses: -1})
		}
		*steps = append(*steps, step.Guarantee)
	}
	return r.addSet()
}

// addSet keeps points in columns for as long as there is nothing else.
func (r *reader) addSet() error {
	vector := r.step.Set.Vector
	if r.Length == 0 {
		r.dim, r.Columns = len(vector), make([][]float64, len(vector))
	}
	if len(vector) != r.dim {
		return fmt.Errorf("the set has %d dimensions, but step 0 has %d", len(vector), r.dim)
	}
	if r.step.Set.Kind == convex.Point && r.Sets == nil {
		for j, x := range vector {
			r.Columns[j] = append(r.Columns[j], x)
		}
		return nil
	}
	for i := len(r.Sets); i < r.Length; i++ {
		point := make([]float64, r.dim)
		for j := range point {
			point[j] = r.Columns[j][i]
		}
		set, err := convex.New(convex.Description{Kind: convex.Point, Vector: point})
		if err != nil {
			return err
		}
		r.Sets = append(r.Sets, set)
	}
	set, err := r.step.NewSet()
	r.Sets, r.Columns = append(r.Sets, set), nil
	return err
}
