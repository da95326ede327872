package datafile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach/files/internal/array"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

var setSynonyms = map[string]string{"centers": "center", "centre": "center", "centres": "center", "shapes": "shape", "radii": "radius"}

func named(key string) func(*array.Array) bool {
	return func(a *array.Array) bool { return key != "" && cmp.Or(setSynonyms[leaf(a)], leaf(a)) == key }
}

func (b *bundle) has(key string) bool { return slices.ContainsFunc(b.arrays, named(key)) }

// kind finds the kind of set that the arrays' names spell.
func (b *bundle) kind() (convex.Kind, bool) {
	for kind := range convex.NumKinds {
		if s := kind.Spelling(); b.has(s.Matrix) && (s.Vector == "" || b.has(s.Vector)) {
			return kind, true
		}
	}
	return 0, false
}

func checkDim(dim int) error {
	if dim > table.MaxColumns {
		return option.Errorf("there are %d dimensions, more than the limit of %d; if the axes are in another order, give it with %v", dim, table.MaxColumns, optAxes)
	}
	return nil
}

// stack is an array with a matrix for each step.
type stack struct {
	values               []float64
	steps, rows, columns int
}

func (s stack) at(step int) []float64 {
	size := s.rows * s.columns
	return s.values[step*size : (step+1)*size : (step+1)*size]
}

func (b *bundle) sets(kind convex.Kind, o Options) (d tube.Data, err error) {
	s := kind.Spelling()
	vector, matrix := b.take(named(s.Vector)), b.take(named(s.Matrix))
	for k := range convex.NumKinds {
		if other := k.Spelling(); other.Layout != convex.NoMatrix && (b.has(other.Matrix) || b.has(other.Vector)) {
			return d, fmt.Errorf("the arrays describe more than one set for each step: besides %s, there are %s", s.Matrix, describe(b.arrays))
		}
	}
	for _, a := range []*array.Array{vector, matrix} {
		if a != nil && !a.Numeric() {
			return d, within(a, cmp.Or(a.Fault, errors.New("it holds text, not numbers")))
		}
	}
	last, err := b.stepsAreLast(kind, vector, matrix, o)
	if err != nil {
		return d, err
	}
	if d.Sets, err = b.readSets(kind, vector, matrix, last); err != nil {
		return d, err
	}
	if b.times != nil && len(b.times) != len(d.Sets) {
		return d, fmt.Errorf("there are %d times for %d steps", len(b.times), len(d.Sets))
	}
	if err := b.readClaims(&d); err != nil {
		return d, err
	}
	b.noticeRest(o)
	d.Names, d.Times, d.Origin, d.TimeUnit = b.names, b.times, b.clock.Origin, b.clock.Unit()
	err = o.complete(&d, len(d.Sets))
	return d, err
}

// stepsAreLast decides whether the step is every array's last axis, as is usual
// in MATLAB, or its first.
func (b *bundle) stepsAreLast(kind convex.Kind, vector, matrix *array.Array, o Options) (bool, error) {
	if o.Axes != nil {
		if given := strings.Join(o.Axes, ","); given != "step,state" && given != "state,step" {
			return false, option.Errorf("for sets, %v is step,state or state,step", optAxes)
		}
		return o.Axes[0] == "state", nil
	}
	fits := func(last bool) bool {
		m := measure(matrix, kind, last)
		return (b.times == nil || len(b.times) == m.steps) && (vector == nil || agree(kind, measure(vector, convex.Point, last), m))
	}
	switch first, last := fits(false), fits(true); {
	case first != last || !first || matrix.Len() == 1 || len(matrix.Shape) == 1:
		return last && !first, nil
	case kind.Spelling().Layout == convex.OneRow:
		return b.stepIsLast(vector, o)
	case b.matlab:
		return false, option.Errorf("the step could be the arrays' first axis or their last; say which with %v or %v", option.Set("Axes", "step,state"), option.Set("Axes", "state,step"))
	}
	return false, nil
}

// measure returns a's sizes as the Matrix of a kind of set, or as the Vector for
// a Point. An array with the wrong number of axes has no steps.
func measure(a *array.Array, kind convex.Kind, last bool) stack {
	shape := slices.Clone(a.Shape)
	if last {
		slices.Reverse(shape)
	}
	layout := kind.Spelling().Layout
	flat := layout == convex.NoMatrix || layout == convex.OneNumber || layout == convex.OneRow
	switch {
	case isVector(a) && (layout == convex.OneNumber || len(shape) == 1):
		return stack{steps: a.Len(), rows: 1, columns: 1}
	case len(shape) == 2 && flat:
		return stack{steps: shape[0], rows: 1, columns: shape[1]}
	case len(shape) == 3 && !flat:
		return stack{steps: shape[0], rows: shape[1], columns: shape[2]}
	}
	return stack{}
}

func agree(kind convex.Kind, vector, matrix stack) bool {
	width, layout := vector.columns, kind.Spelling().Layout
	if layout == convex.OneNumber {
		width = 1
	}
	square := layout == convex.SquareMatrix
	return vector.steps > 0 && vector.steps == matrix.steps && matrix.columns == width && (!square || matrix.rows == width)
}

func (b *bundle) readStack(a *array.Array, kind convex.Kind, last bool) (s stack, err error) {
	var axes []int
	for i := len(a.Shape) - 1; last && i >= 0; i-- {
		axes = append(axes, i) // so generators and vertices are columns, as in CORA
	}
	if kind == convex.Preimage && len(axes) == 3 {
		axes = []int{2, 0, 1} // A(:, :, k) is not transposed
	}
	s = measure(a, kind, last)
	s.values, err = a.Floats(b.file, axes...)
	return s, within(a, err)
}

func (b *bundle) readSets(kind convex.Kind, vector, matrix *array.Array, last bool) ([]convex.Set, error) {
	const setSize = 256 // bytes, about, however few its numbers
	if err := array.NewAllowance(b.size).Spend(setSize * int64(measure(matrix, kind, last).steps)); err != nil {
		return nil, err
	}
	m, err := b.readStack(matrix, kind, last)
	if err != nil {
		return nil, err
	}
	v := m
	if vector != nil {
		if v, err = b.readStack(vector, convex.Point, last); err != nil {
			return nil, err
		}
		if !agree(kind, v, m) {
			return nil, fmt.Errorf("the sizes of %s do not match; the step must be the first axis of both, or the last of both", describe([]*array.Array{vector, matrix}))
		}
	} else if m.steps == 0 {
		return nil, within(matrix, errors.New("it must have three axes: step, vertex and state"))
	}
	if err := checkDim(v.columns); err != nil {
		return nil, err
	}
	sets := make([]convex.Set, m.steps)
	for i := range sets {
		set := convex.Description{Kind: kind, Vector: v.at(i), Matrix: m.at(i)}
		if vector == nil {
			set.Vector, set.Matrix = set.Vector[:m.columns:m.columns], set.Matrix[m.columns:]
		}
		if sets[i], err = convex.New(set); err != nil {
			return nil, fmt.Errorf("step %d: %w", i, err)
		}
	}
	return sets, nil
}

// readClaims reads the single numbers that say what the sets promise.
func (b *bundle) readClaims(d *tube.Data) error {
	epsilon, hasEpsilon, err1 := b.scalar("epsilon")
	beta, hasBeta, err2 := b.scalar("beta")
	deterministic, _, err3 := b.scalar("deterministic")
	end, continuous, err4 := b.scalar("continuous_end")
	if err := cmp.Or(err1, err2, err3, err4); err != nil {
		return err
	}
	if d.Continuous = continuous; continuous {
		var err error
		if d.End, err = b.clock.Number(end); err != nil {
			return fmt.Errorf("continuous_end: %w", err)
		}
	}
	if hasEpsilon != hasBeta {
		return errors.New("a guarantee needs both epsilon and beta, each a single number")
	}
	if d.Deterministic = deterministic == 1; hasEpsilon {
		d.Guarantee = &tube.Guarantee{Epsilon: epsilon, Beta: beta}
	}
	return nil
}
