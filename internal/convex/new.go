package convex

import (
	"errors"
	"fmt"
	"slices"
)

// MaxDim is the most dimensions that a set may have. Checking an ellipsoid
// takes time cubic in its dimension: some seconds at this limit.
const MaxDim = 500

// New checks d and returns its set, which keeps d's slices.
func New(d Description) (Set, error) {
	if err := d.check(); err != nil {
		return nil, err
	}
	switch d.Kind {
	case Point:
		return &point{d.Vector}, nil
	case Ellipsoid:
		return newEllipsoid(d)
	case Preimage:
		return newPreimage(d)
	case Ball:
		return newBall(d)
	case Box:
		return newBox(d)
	case Zonotope:
		return &zonotope{d}, nil
	default:
		return newPolytope(d)
	}
}

func (d Description) check() error {
	if d.Kind >= NumKinds {
		return fmt.Errorf("there is no set of %v", d.Kind)
	}
	name, n, size := kinds[d.Kind], len(d.Vector), len(d.Matrix)
	switch {
	case n == 0:
		return fmt.Errorf("the %v has no dimensions", d.Kind)
	case n > MaxDim:
		return fmt.Errorf("the %v has %d dimensions; the limit is %d", d.Kind, n, MaxDim)
	case name.Layout == NoMatrix && size != 0:
		return errors.New("a point has no numbers besides its coordinates")
	case name.Layout == SquareMatrix && size != n*n:
		return fmt.Errorf("%s has %d numbers, but must be %d×%d to match %s", name.matrix, size, n, n, name.vector)
	case name.Layout == OneNumber && size != 1:
		return fmt.Errorf("the radius must be one number, not %d", size)
	case name.Layout == OneRow && size != n:
		return fmt.Errorf("the upper corner has %d numbers, but the lower corner has %d", size, n)
	case name.Layout >= AnyRows && size%n != 0:
		return fmt.Errorf("%s must have %d numbers each", name.matrix, n)
	}
	if i := slices.IndexFunc(d.Vector, notFinite); i >= 0 {
		return fmt.Errorf("%v in %s is not a finite number", d.Vector[i], name.vector)
	}
	if i := slices.IndexFunc(d.Matrix, notFinite); i >= 0 {
		return fmt.Errorf("%v in %s is not a finite number", d.Matrix[i], name.matrix)
	}
	return nil
}

var errTooLarge = errors.New("the set is too large for 64-bit numbers")

// newComputed is New for a set that was computed from finite numbers.
func newComputed(kind Kind, vector, matrix []float64) (Set, error) {
	if slices.ContainsFunc(vector, notFinite) || slices.ContainsFunc(matrix, notFinite) {
		return nil, errTooLarge
	}
	return New(Description{kind, vector, matrix})
}

func checkScale(s float64) error {
	if notFinite(s) || s < 0 {
		return fmt.Errorf("the scale is %v; it must be a finite number, 0 or more", s)
	}
	return nil
}

func checkMap(m, shift []float64, dim int) error {
	switch {
	case len(shift) == 0 || len(shift) > MaxDim:
		return fmt.Errorf("the map has %d rows; it must have from 1 to %d", len(shift), MaxDim)
	case len(m) != len(shift)*dim:
		return fmt.Errorf("the map's matrix has %d numbers, but must be %d×%d", len(m), len(shift), dim)
	case slices.ContainsFunc(m, notFinite) || slices.ContainsFunc(shift, notFinite):
		return errors.New("the map holds a number that is not finite")
	}
	return nil
}

// Sealed is a Set that cannot be reached from outside this module. reach.Set
// is defined as this type, so the two convert freely.
type Sealed struct{ set Set }

// Seal wraps s.
func Seal(s Set) Sealed { return Sealed{s} }

// Open returns the set inside s, which is nil for the zero value.
func Open(s Sealed) Set { return s.set }
