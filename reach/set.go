package reach

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/pacstl/pacstl/internal/convex"
)

// Set is a closed, bounded, convex set of states. It is a small immutable
// value. The zero Set has no dimensions and is refused wherever a set is needed.
type Set convex.Sealed

var errZeroSet = errors.New("the set is the zero Set; make one with a constructor such as reach.Ellipsoid")

func (s Set) open() convex.Set { return convex.Open(convex.Sealed(s)) }

// newSet copies vector and keeps matrix.
func newSet(kind convex.Kind, vector, matrix []float64) (Set, error) {
	s, err := convex.New(convex.Description{Kind: kind, Vector: slices.Clone(vector), Matrix: matrix})
	if err != nil {
		return Set{}, err
	}
	return Set(convex.Seal(s)), nil
}

// Point returns the set that holds the state x alone.
func Point(x []float64) (Set, error) { return newSet(convex.Point, x, nil) }

// Ball returns {x : ‖x − center‖ ≤ radius}.
func Ball(center []float64, radius float64) (Set, error) {
	return newSet(convex.Ball, center, []float64{radius})
}

// Ellipsoid returns {center + Q^½u : ‖u‖ ≤ 1} for the shape Q, whose eigenvalues
// are the squared semi-axes. Q must be symmetric and positive semidefinite up
// to rounding. A singular Q gives a flat set.
func Ellipsoid(center []float64, shape mat.Matrix) (Set, error) {
	q, err := flattenSquare("the shape", shape, len(center), "the center")
	if err != nil {
		return Set{}, err
	}
	return newSet(convex.Ellipsoid, center, q)
}

// EllipsoidAb returns {x : ‖Ax − b‖ ≤ 1}, whose centre is A⁻¹b. A must be
// square and invertible, and need not be symmetric.
func EllipsoidAb(a mat.Matrix, b []float64) (Set, error) {
	data, err := flattenSquare("A", a, len(b), "b")
	if err != nil {
		return Set{}, err
	}
	return newSet(convex.Preimage, b, data)
}

// Box returns {x : lower ≤ x ≤ upper}.
func Box(lower, upper []float64) (Set, error) { return newSet(convex.Box, lower, slices.Clone(upper)) }

// Zonotope returns {center + Σ uⱼgⱼ : |uⱼ| ≤ 1}, with one generator gⱼ in each row.
func Zonotope(center []float64, generators mat.Matrix) (Set, error) {
	data, rows, cols, err := flatten("the generators", generators)
	if err != nil {
		return Set{}, err
	}
	if rows > 0 && cols != len(center) {
		return Set{}, fmt.Errorf("the generators, one in each row, have %d numbers, but the center has %d", cols, len(center))
	}
	return newSet(convex.Zonotope, center, data)
}

// Polytope returns the convex hull of the rows of vertices. Its centre is their mean.
func Polytope(vertices mat.Matrix) (Set, error) {
	data, rows, cols, err := flatten("the vertices", vertices)
	if err != nil {
		return Set{}, err
	}
	if rows == 0 {
		return Set{}, errors.New("the polytope has no vertices")
	}
	return newSet(convex.Polytope, data[:cols], data[cols:])
}

// Dim returns the number of dimensions.
func (s Set) Dim() int {
	if s.open() == nil {
		return 0
	}
	return len(s.open().Center())
}

// Center returns the centre, about which the set is scaled.
func (s Set) Center() []float64 {
	if s.open() == nil {
		return nil
	}
	return slices.Clone(s.open().Center())
}

// Kind is the way in which a set is written down.
type Kind int

// The kinds, by the function that makes each, with what [Set.Numbers] returns.
const (
	KindPoint       Kind = iota + 1 // the state; no rows
	KindEllipsoid                   // the centre; the shape
	KindEllipsoidAb                 // b; A
	KindBall                        // the centre; the radius, 1×1
	KindBox                         // the lower corner; the upper corner, 1×n
	KindZonotope                    // the centre; the generators
	KindPolytope                    // the centre; the vertices
)

// String returns the name of the figure, which is "ellipsoid" for both spellings.
func (k Kind) String() string {
	if k < KindPoint || k > Kind(convex.NumKinds) {
		return fmt.Sprintf("Kind(%d)", int(k))
	}
	return convex.Kind(k - 1).String()
}

// Kind returns the set's kind, which is 0 for the zero Set.
func (s Set) Kind() Kind {
	if s.open() == nil {
		return 0
	}
	return Kind(s.open().Description().Kind) + 1
}

// Numbers returns the numbers that define the set. Its [Kind] says what they are.
func (s Set) Numbers() (vector []float64, matrix mat.Matrix) {
	if s.open() == nil {
		return nil, Rows()
	}
	d := s.open().Description()
	vector, entries := slices.Clone(d.Vector), slices.Clone(d.Matrix)
	switch d.Kind.Spelling().Layout {
	case convex.OneNumber:
		return vector, rowMatrix{entries}
	case convex.MoreRows:
		vector, entries = s.Center(), append(vector, entries...)
	}
	return vector, rowMatrix(slices.Collect(slices.Chunk(entries, len(vector))))
}

// String names the set's figure and gives its centre.
func (s Set) String() string {
	if s.open() == nil {
		return "zero Set"
	}
	return fmt.Sprintf("%v at %v", s.open().Description().Kind, s.open().Center())
}

// check returns an error unless v is a finite vector of the set's dimension.
func (s Set) check(name string, v []float64) error {
	if s.open() == nil {
		return errZeroSet
	}
	if len(v) != s.Dim() {
		return fmt.Errorf("%s has %d numbers, but the set has %d dimensions", name, len(v), s.Dim())
	}
	for _, x := range v {
		if !finite(x) {
			return fmt.Errorf("%v in %s is not a finite number", x, name)
		}
	}
	return nil
}

func finite(x float64) bool { return x-x == 0 }

// Range returns the least and the greatest value of a·x over the set, rounded outward.
func (s Set) Range(a []float64) (lower, upper float64, err error) {
	if err := s.check("the direction", a); err != nil {
		return 0, 0, err
	}
	r := convex.Range(s.open(), a)
	return r.Lo, r.Hi, nil
}

// Gauge returns the least factor by which the set must be scaled about its
// centre to contain x: 0 at the centre, 1 on the boundary, and +Inf off a flat
// set. Each call may factor a matrix; reach/fit scores many states faster.
func (s Set) Gauge(x []float64) (float64, error) {
	if err := s.check("the state", x); err != nil {
		return math.Inf(1), err
	}
	return convex.NearestGauge(s.open())(x), nil
}

// Contains reports whether x is in the set. It allows a gauge of 1 + 1e-12,
// so that rounding does not put a vertex outside.
func (s Set) Contains(x []float64) (bool, error) {
	g, err := s.Gauge(x)
	return g <= 1+1e-12, err
}
