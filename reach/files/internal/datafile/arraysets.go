package datafile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach/files/internal/array"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// spelling is a kind of set, and the names of the arrays that hold a
// Description's Vector and Matrix for every step. They are the keys of JSON.
type spelling struct {
	kind           convex.Kind
	vector, matrix string
}

var spellings = []spelling{
	{convex.Ellipsoid, "center", "shape"},
	{convex.Preimage, "b", "A"},
	{convex.Ball, "center", "radius"},
	{convex.Box, "lower", "upper"},
	{convex.Zonotope, "center", "generators"},
	{convex.Polytope, "", "vertices"},
}

var setSynonyms = map[string]string{"centers": "center", "centre": "center", "centres": "center", "shapes": "shape", "radii": "radius"}

func named(key string) func(*array.Array) bool {
	return func(a *array.Array) bool { return key != "" && cmp.Or(setSynonyms[leaf(a)], leaf(a)) == key }
}

func (b *bundle) has(key string) bool { return slices.ContainsFunc(b.arrays, named(key)) }

// spelling finds the kind of set that the arrays' names spell.
func (b *bundle) spelling() (spelling, bool) {
	for _, s := range spellings {
		if b.has(s.matrix) && (s.vector == "" || b.has(s.vector)) {
			return s, true
		}
	}
	return spelling{}, false
}

func checkDim(dim int) error {
	if dim > table.MaxColumns {
		return fmt.Errorf("there are %d dimensions, more than the limit of %d; if the axes are in another order, give it with --axes", dim, table.MaxColumns)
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

func (b *bundle) sets(s spelling, o Options) (d tube.Data, err error) {
	vector, matrix := b.take(named(s.vector)), b.take(named(s.matrix))
	for _, other := range spellings {
		if b.has(other.matrix) || b.has(other.vector) {
			return d, fmt.Errorf("the arrays describe more than one set for each step: besides %s, there are %s", s.matrix, describe(b.arrays))
		}
	}
	for _, a := range []*array.Array{vector, matrix} {
		if a != nil && !a.Numeric() {
			return d, within(a, cmp.Or(a.Fault, errors.New("it holds text, not numbers")))
		}
	}
	last, err := b.stepsAreLast(s.kind, vector, matrix, o)
	if err != nil {
		return d, err
	}
	if d.Sets, err = b.readSets(s.kind, vector, matrix, last); err != nil {
		return d, err
	}
	if b.times != nil && len(b.times) != len(d.Sets) {
		return d, fmt.Errorf("there are %d times for %d steps", len(b.times), len(d.Sets))
	}
	if err := b.readClaims(&d); err != nil {
		return d, err
	}
	b.noticeRest(o)
	d.Names, d.Times, d.Origin = b.names, b.times, b.clock.Origin
	err = o.complete(&d, len(d.Sets))
	return d, err
}

// stepsAreLast decides whether the step is every array's last axis, as is usual
// in MATLAB, or its first.
func (b *bundle) stepsAreLast(kind convex.Kind, vector, matrix *array.Array, o Options) (bool, error) {
	if o.Axes != nil {
		if given := strings.Join(o.Axes, ","); given != "step,state" && given != "state,step" {
			return false, errors.New("for sets, --axes is step,state or state,step")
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
	case kind == convex.Box:
		return b.stepIsLast(vector, o)
	case b.matlab:
		return false, errors.New("the step could be the arrays' first axis or their last; say which with --axes step,state or --axes state,step")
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
	flat := kind == convex.Point || kind == convex.Box || kind == convex.Ball
	switch {
	case isVector(a) && (kind == convex.Ball || len(shape) == 1):
		return stack{steps: a.Len(), rows: 1, columns: 1}
	case len(shape) == 2 && flat:
		return stack{steps: shape[0], rows: 1, columns: shape[1]}
	case len(shape) == 3 && !flat:
		return stack{steps: shape[0], rows: shape[1], columns: shape[2]}
	}
	return stack{}
}

func agree(kind convex.Kind, vector, matrix stack) bool {
	width := vector.columns
	if kind == convex.Ball {
		width = 1
	}
	square := kind == convex.Ellipsoid || kind == convex.Preimage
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
	if int64(measure(matrix, kind, last).steps) > array.Budget(b.size)/setSize {
		return nil, array.TooLarge(b.size)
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
