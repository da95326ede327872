package convex

import (
	"fmt"
	"slices"
)

// Kind is a way to write a set down. The numbers are stored in tube.bin files.
type Kind uint8

// The kinds, with the meaning of a Description's Vector and Matrix for each.
const (
	Point     Kind = iota // the state; nothing
	Ellipsoid             // the centre c; Q, n×n, of {c + Q^½u : ‖u‖ ≤ 1}
	Preimage              // b; A, n×n, of the ellipsoid {x : ‖Ax − b‖ ≤ 1}
	Ball                  // the centre; the radius, 1×1
	Box                   // the lower corner; the upper corner, 1×n
	Zonotope              // the centre; one generator a row
	Polytope              // the first vertex; the other vertices, one a row

	NumKinds // how many kinds there are
)

// Description is a set as its author wrote it. New(d).Description() equals d,
// so that files convert without loss.
type Description struct {
	Kind   Kind
	Vector []float64 // its length is the dimension
	Matrix []float64
}

// Layout is how many numbers a Description's Matrix has, in n dimensions.
type Layout uint8

// The layouts.
const (
	NoMatrix     Layout = iota
	OneNumber           // 1×1
	OneRow              // 1×n
	SquareMatrix        // n×n
	AnyRows             // any number of rows of n
	MoreRows            // the same, and files store Vector with them, as the first
)

// Spelling is how files write a kind: the JSON keys, or the names of the arrays,
// that hold its Vector and its Matrix. A part with no key of its own has "".
type Spelling struct {
	Vector, Matrix string
	Layout         Layout
}

// kinds is all that the other stages need to know about a kind.
var kinds = [NumKinds]struct {
	Spelling
	figure, vector, matrix string // what messages call the set and its parts
	round, vertices        bool
}{
	Point:     {Spelling{"point", "", NoMatrix}, "point", "the point", "the point's matrix", false, false},
	Ellipsoid: {Spelling{"center", "shape", SquareMatrix}, "ellipsoid", "the center", "the shape", true, false},
	Preimage:  {Spelling{"b", "A", SquareMatrix}, "ellipsoid", "b", "A", true, false},
	Ball:      {Spelling{"center", "radius", OneNumber}, "ball", "the center", "the radius", true, false},
	Box:       {Spelling{"lower", "upper", OneRow}, "box", "the lower corner", "the upper corner", false, true},
	Zonotope:  {Spelling{"center", "generators", AnyRows}, "zonotope", "the center", "the generators", false, false},
	Polytope:  {Spelling{"", "vertices", MoreRows}, "polytope", "the vertices", "the vertices", false, true},
}

// Spelling returns how files write k.
func (k Kind) Spelling() Spelling { return kinds[k].Spelling }

// Round reports whether a set of kind k is the image of a ball.
func (k Kind) Round() bool { return kinds[k].round }

// HasVertices reports whether Vector and the rows of Matrix are vertices of the
// set, so that its extreme states are known with no rounding.
func (k Kind) HasVertices() bool { return kinds[k].vertices }

// String returns the name of the figure, which is "ellipsoid" for Preimage too.
func (k Kind) String() string {
	if k >= NumKinds {
		return fmt.Sprintf("kind %d", uint8(k))
	}
	return kinds[k].figure
}

// IsPoint reports whether d is written so that it plainly holds one state.
func (d Description) IsPoint() bool {
	if d.Kind.HasVertices() {
		return len(d.Matrix) == 0 || slices.Equal(d.Vector, d.Matrix)
	}
	return !slices.ContainsFunc(d.Matrix, func(x float64) bool { return x != 0 })
}

// A Shape is what can be said about a set before looking at any function.
type Shape uint8

// The shapes.
const (
	Curved       Shape = iota
	WithVertices       // see Kind.HasVertices
	OnePoint           // see Description.IsPoint
)

// Outlines sets the centre and the shape of each of sets.
func Outlines(sets []Set, centers [][]float64, shapes []Shape) {
	centers, shapes = centers[:len(sets)], shapes[:len(sets)]
	for i, set := range sets {
		switch s := set.(type) { // the sets that come in great numbers need no Description
		case *ellipsoid:
			if s.d.Matrix[0] != 0 {
				centers[i], shapes[i] = s.c, Curved
				continue
			}
		case *tableRow:
			if centers[i], shapes[i] = s.Center(), WithVertices; s.isPoint() {
				shapes[i] = OnePoint
			}
			continue
		}
		centers[i], shapes[i] = set.Center(), Curved
		if d := set.Description(); d.IsPoint() {
			shapes[i] = OnePoint
		} else if d.Kind.HasVertices() {
			shapes[i] = WithVertices
		}
	}
}
