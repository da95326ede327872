package branch

import (
	"math"

	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
)

// Abs, Min, Max, Wrap, Atan2 and a step are made of smooth pieces. A search may confine
// a node to one piece, just as it confines a coordinate to half its range:
// halving alone would never separate the two sides of a jump.
//
// The pieces are numbered. For Wrap the number is the turns taken off. For the
// rest it is 1 where a ≥ b and 0 where a ≤ b, with b = 0 unless op is Min or Max.

// pieces returns the range of the pieces that op may be in.
func pieces(op expr.Op, a, b span) span {
	switch op {
	case expr.Wrap:
		return interval.Turns(a)
	case expr.Abs, expr.Atan2, opStep:
		b = span{}
	}
	switch {
	case a.Lo >= b.Hi:
		return interval.Point(1)
	case a.Hi < b.Lo || a.Hi == b.Lo && continuous(op):
		return interval.Point(0)
	}
	return span{Lo: 0, Hi: 1}
}

func piecewise(op expr.Op) bool {
	return continuous(op) || op == expr.Wrap || op == expr.Atan2 || op == opStep
}

// continuous reports whether op has pieces that meet at their border.
func continuous(op expr.Op) bool { return op == expr.Abs || op == expr.Min || op == expr.Max }

// confine returns the part of a that lies in a piece whose border is 0.
func confine(a span, piece float64) span {
	if piece == 1 {
		return span{Lo: max(a.Lo, 0), Hi: a.Hi}
	}
	return span{Lo: a.Lo, Hi: min(a.Hi, 0)}
}

// takesFirst reports whether a piece of Min or Max is its first operand.
func takesFirst(op expr.Op, piece float64) bool { return (op == expr.Max) == (piece == 1) }

// enclosePiece returns the range of op in one piece, which is empty if the
// operands are never in it.
func enclosePiece(op expr.Op, a, b span, piece float64) span {
	switch op {
	case expr.Wrap:
		return interval.Unwind(a, piece)
	case expr.Min, expr.Max:
		if takesFirst(op, piece) {
			return interval.Intersect(a, enclose(op, a, b))
		}
		return interval.Intersect(b, enclose(op, a, b))
	}
	switch a = confine(a, piece); {
	case a.Empty():
		return a
	case op == expr.Abs:
		return interval.Abs(a)
	case op == opStep:
		return interval.Point(piece)
	case piece == 1:
		return interval.UpperAngle(a, b)
	}
	return interval.Neg(interval.UpperAngle(interval.Neg(a), b))
}

// pieceLine returns a piece, of any operation but Atan2, times w.
func pieceLine(op expr.Op, w, piece float64) line {
	switch {
	case op == expr.Wrap:
		return line{p: w, c: -w * (2 * math.Pi * piece)}
	case op == expr.Abs:
		return line{p: w * (2*piece - 1)}
	case op == opStep:
		return line{c: w * piece}
	case takesFirst(op, piece):
		return line{p: w}
	}
	return line{q: w}
}

// applyPiece returns the value of a piece, continued beyond its border.
func applyPiece(op expr.Op, a, b, piece float64) float64 {
	switch {
	case op == expr.Wrap:
		return a - 2*math.Pi*piece
	case op == expr.Abs:
		return a * (2*piece - 1)
	case op == opStep:
		return piece
	case op == expr.Atan2:
		sign := 2*piece - 1
		return sign * math.Abs(expr.Apply(op, max(sign*a, 0), b))
	case takesFirst(op, piece):
		return a
	}
	return b
}

// border returns a line that is at most 0 throughout a piece, and is positive
// at (a, b) if that lies outside it.
func border(op expr.Op, a, piece float64) line {
	sign := 1 - 2*piece
	switch op {
	case expr.Wrap:
		sign = math.Copysign(1, a-2*math.Pi*piece)
		return line{p: sign, c: -math.Pi * (2*sign*piece + 1)}
	case expr.Min, expr.Max:
		return line{p: sign, q: -sign}
	}
	return line{p: sign}
}
