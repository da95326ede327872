package algebra

import (
	"math"
	"math/big"

	"github.com/pacstl/pacstl/internal/expr"
)

// A coef is a number that is known at each step: an exact constant times a
// result of the tape. Exact constants make terms cancel only where they truly do.
type coef struct {
	k   *big.Rat // never changed
	ref expr.Ref // unit if there is only the constant
}

const unit expr.Ref = -1

// maxBits is the size past which a constant is rounded. Any sum of two float64
// fits, and arithmetic on it still takes microseconds.
const maxBits = 4400

var (
	zero     = coef{new(big.Rat), unit}
	one      = coef{big.NewRat(1, 1), unit}
	minusOne = coef{big.NewRat(-1, 1), unit}
	half     = coef{big.NewRat(1, 2), unit}
)

func (c coef) isZero() bool { return c.k.Sign() == 0 }

// coefOf returns ref as a coefficient.
func (b *Builder) coefOf(ref expr.Ref) coef {
	x, constant := b.Value(ref)
	switch {
	case constant && x-x == 0:
		return coef{new(big.Rat).SetFloat64(x), unit}
	case b.Tape[ref].Op == expr.Neg:
		return coef{minusOne.k, b.Tape[ref].A}
	}
	return coef{one.k, ref}
}

// refOf puts c on the tape. A constant that float64 cannot hold comes out as
// NaN, which leaves the atom unbounded and never wrong.
func (b *Builder) refOf(c coef) expr.Ref {
	x, exact := c.k.Float64()
	if !exact && (math.IsInf(x, 0) || math.Abs(x) < 0x1p-1022) {
		x = math.NaN()
	}
	if c.ref == unit || x == 0 {
		return b.Const(x)
	}
	return b.Binary(expr.Mul, c.ref, b.Const(x))
}

// scaled returns k times ref, with k rounded if it has grown too long.
func (b *Builder) scaled(k *big.Rat, ref expr.Ref) coef {
	if k.Num().BitLen()+k.Denom().BitLen() > maxBits {
		return b.coefOf(b.refOf(coef{k, ref}))
	}
	return coef{k, ref}
}

func (b *Builder) plus(x, y coef) coef {
	switch {
	case x.isZero():
		return y
	case y.isZero():
		return x
	case x.ref == y.ref:
		return b.scaled(new(big.Rat).Add(x.k, y.k), x.ref)
	}
	return b.coefOf(b.Binary(expr.Add, b.refOf(x), b.refOf(y)))
}

func (b *Builder) times(x, y coef) coef {
	switch {
	case x == one:
		return y
	case y == one:
		return x
	case x.ref == unit:
		x.ref = y.ref
	case y.ref != unit:
		x.ref = b.Binary(expr.Mul, x.ref, y.ref)
	}
	return b.scaled(new(big.Rat).Mul(x.k, y.k), x.ref)
}

func (b *Builder) over(x, y coef) coef {
	switch {
	case y.isZero():
		return b.coefOf(b.Const(math.NaN()))
	case y.ref == unit:
	case x.ref == unit:
		x.ref = b.Binary(expr.Div, b.Const(1), y.ref)
	default:
		x.ref = b.Binary(expr.Div, x.ref, y.ref)
	}
	return b.scaled(new(big.Rat).Quo(x.k, y.k), x.ref)
}

// sign returns 1 if c is never negative, −1 if it is never positive, and 0 if
// that is not known.
func (b *Builder) sign(c coef) int {
	if c.ref != unit && !b.positive[c.ref] {
		return 0
	}
	return c.k.Sign()
}
