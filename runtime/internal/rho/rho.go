// Package rho holds robustness values in the form that the operators want.
package rho

import (
	"math"

	"github.com/pacstl/pacstl/internal/code"
)

// Value is a float64 as an integer of the same order, so that min and max are
// single instructions and ^v is the negative. It tells +0, which satisfies a
// formula, from −0, which lies just below and does not.
type Value int64

// The values of true and false.
const (
	Top    Value = 0x7ff << 52
	Bottom Value = ^Top
)

// Of returns x, which must not be NaN. With strict, a zero lies just below 0.
func Of(x float64, strict bool) Value {
	if x == 0 {
		if strict {
			return -1
		}
		return 0
	}
	return OfNonzero(x)
}

// OfNonzero is Of for a number that is not 0, or for +0 and no strictness.
func OfNonzero(x float64) Value {
	bits := Value(math.Float64bits(x))
	return bits ^ Value(uint64(bits>>63)>>1)
}

// Float returns v as a number. Both zeros give +0.
func (v Value) Float() float64 {
	if v == -1 {
		return 0
	}
	return math.Float64frombits(uint64(v) ^ uint64(v>>63)>>1)
}

// Range is a lower and an upper bound. As a struct, unlike an array, it stays in registers.
type Range struct{ Lo, Hi Value }

// At returns one of the bounds.
func (r Range) At(side code.Side) Value {
	if side == code.Lower {
		return r.Lo
	}
	return r.Hi
}

// Only returns the range that holds v alone.
func Only(v Value) Range { return Range{v, v} }

// Unknown returns the range that holds every value.
func Unknown() Range { return Range{Bottom, Top} }

// Not returns the range of the negation.
func (r Range) Not() Range { return Range{^r.Hi, ^r.Lo} }

// Min returns the range of the lesser of two values.
func (r Range) Min(s Range) Range { return Range{min(r.Lo, s.Lo), min(r.Hi, s.Hi)} }

// Max returns the range of the greater of two values.
func (r Range) Max(s Range) Range { return Range{max(r.Lo, s.Lo), max(r.Hi, s.Hi)} }

// Meet returns the intersection of two ranges of one value.
func (r Range) Meet(s Range) Range { return Range{max(r.Lo, s.Lo), min(r.Hi, s.Hi)} }

// True reports whether every value in r satisfies the formula.
func (r Range) True() bool { return r.Lo >= 0 }

// False reports whether none does.
func (r Range) False() bool { return r.Hi < 0 }
