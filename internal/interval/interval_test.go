package interval

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/pacstl/pacstl/internal/expr"
)

var awkward = []float64{0, 0.5, 1, 2, 3, math.Pi / 2, math.Pi, 3 * math.Pi, 709.5, 1e16, 5e-324, 1e-300, 1e300, math.MaxFloat64, math.Inf(1)}

func randomNumber(r *rand.Rand) float64 {
	switch r.IntN(4) {
	case 0:
		return math.Copysign(awkward[r.IntN(len(awkward))], r.NormFloat64())
	case 1:
		return math.Ldexp(r.NormFloat64(), r.IntN(2090)-1070)
	}
	return 3 * r.NormFloat64()
}

func randomInterval(r *rand.Rand) Interval {
	a := Point(randomNumber(r))
	if r.IntN(4) == 0 {
		return a
	}
	return Hull(a, Point(randomNumber(r)))
}

func randomMember(r *rand.Rand, a Interval) float64 {
	return a.Clamp([]float64{a.Lo, a.Hi, randomNumber(r), a.Lo + r.Float64()*a.Width()}[r.IntN(4)])
}

func TestOperationsHoldTheirValues(t *testing.T) {
	for op := expr.Neg; op < expr.NumOps; op++ {
		if op.Arity() == 0 || op.CrossesSteps() {
			continue
		}
		r := rand.New(rand.NewPCG(uint64(op), 1))
		for range 20000 {
			a, b := randomInterval(r), randomInterval(r)
			got := Apply(op, a, b)
			if got.Empty() {
				t.Fatalf("%v(%v, %v) = %v", op, a, b, got)
			}
			for range 4 {
				x, y := randomMember(r, a), randomMember(r, b)
				v := expr.Apply(op, x, y)
				if math.IsNaN(v) || got.Contains(v) || misleads(op, x, y, v, got) {
					continue
				}
				t.Fatalf("%v(%v, %v) = %v, but at (%v, %v) it is %v", op, a, b, got, x, y, v)
			}
		}
	}
}

// misleads reports whether package math's value v is no evidence against got.
func misleads(op expr.Op, x, y, v float64, got Interval) bool {
	subnormal := math.Abs(x) < 0x1p-1022
	switch op {
	case expr.Log:
		return subnormal
	case expr.Exp:
		return math.IsInf(v, 1) && x < 710
	case expr.Pow:
		return subnormal || math.IsInf(x, 0) || math.IsInf(y, 0) || math.Abs(got.Clamp(v)-v) < 1e-12*math.Abs(v)
	case expr.Atan2:
		return y < 0 && x/y == 0
	}
	return false
}

func TestArithmeticIsRoundedToTheNextNumber(t *testing.T) {
	exact := map[expr.Op]func(z, x, y *big.Rat) *big.Rat{
		expr.Add: (*big.Rat).Add, expr.Sub: (*big.Rat).Sub, expr.Mul: (*big.Rat).Mul, expr.Div: (*big.Rat).Quo,
	}
	rat := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	for op, apply := range exact {
		r := rand.New(rand.NewPCG(uint64(op), 2))
		for range 4000 {
			x, y := randomNumber(r), randomNumber(r)
			if math.IsInf(x, 0) || math.IsInf(y, 0) || y == 0 {
				continue
			}
			got, want := Apply(op, Point(x), Point(y)), apply(new(big.Rat), rat(x), rat(y))
			if !math.IsInf(got.Lo, -1) && rat(got.Lo).Cmp(want) > 0 || !math.IsInf(got.Hi, 1) && rat(got.Hi).Cmp(want) < 0 {
				t.Fatalf("%v(%v, %v) = %v misses the exact result", op, x, y, got)
			}
			v, isExact := want.Float64()
			if min(math.Abs(v), math.Abs(x)) > smallest && (isExact && got != Point(v) || got.Hi > Up(got.Lo)) {
				t.Fatalf("%v(%v, %v) = %v is too wide", op, x, y, got)
			}
		}
	}
}

// The values were computed with 60 digits, at arguments that are hard for package math.
func TestAgainstHighPrecision(t *testing.T) {
	for _, c := range []struct {
		op    expr.Op
		x, y  float64
		value string
	}{
		{expr.Sin, 3.141592653589793, 0, "1.22464679914735317722606593227e-16"},
		{expr.Sin, 3141592.653589793, 0, "-2.23191218136087120069844149611e-10"},
		{expr.Sin, 411557987.0, 0, "0.00000000253671605196367647964898977397"},
		{expr.Sin, 1068966896.0, 0, "0.00000000104463327907376338750931141208"},
		{expr.Sin, 1e+22, 0, "-0.852200849767188801772705893753"},
		{expr.Cos, 1.5707963267948966, 0, "6.12323399573676588613032966138e-17"},
		{expr.Cos, 5920787228742393.0, 0, "-1.64397794372706129737991713797e-16"},
		{expr.Tan, 1.5707963267948966, 0, "16331239353195369.7559677370415"},
		{expr.Tan, 1000000000.0, 0, "0.651452202145141288586452724221"},
		{expr.Exp, 709.7, 0, "1.65498402768026440308025028347e+308"},
		{expr.Exp, -740.0, 0, "4.18873988004804893945754000158e-322"},
		{expr.Exp, 1e-17, 0, "1.00000000000000001"},
		{expr.Log, 5e-324, 0, "-744.440071921381262314107298446"},
		{expr.Log, 1.0000000000000002, 0, "2.22044604925031283432823045462e-16"},
		{expr.Tanh, 0.626, 0, "0.555291757464191397307248762319"},
		{expr.Tanh, 19.0, 0, "0.999999999999999937217344159039"},
		{expr.Pow, 1.0000001, 1000000000.0, "2.68810385821446460549282427144e+43"},
		{expr.Pow, 1e-310, 0.3, "1.00000000000000700826708292896e-93"},
		{expr.Pow, -1.1, -33.0, "-0.0430567643134244424065927364839"},
		{expr.Asin, 1 - 0x1p-27, 0, "1.57067425648232082800604689268"},
		{expr.Acos, 1 - 0x1p-27, 0, "0.000122070312575791225274798962196"},
		{expr.Atan2, 1e-300, 1e+300, "9.99999999999999972554331580004e-601"},
		{expr.Atan2, 1.0, 3.0, "0.321750554396642193401404614359"},
	} {
		want, _, err := big.ParseFloat(c.value, 10, 200, big.ToNearestEven)
		if err != nil {
			t.Fatal(err)
		}
		got := Apply(c.op, Point(c.x), Point(c.y))
		if big.NewFloat(got.Lo).Cmp(want) > 0 || big.NewFloat(got.Hi).Cmp(want) < 0 {
			t.Errorf("%v(%v, %v) = %v, want %s", c.op, c.x, c.y, got, c.value)
		}
	}
}

func TestTightRanges(t *testing.T) {
	const pi = math.Pi
	inf := math.Inf(1)
	for i, c := range []struct{ got, want Interval }{
		{Sin(Interval{0, 2}), Interval{0, 1}},
		{Cos(Interval{0, 4}), Interval{-1, 1}},
		{Exp(Interval{-inf, 0}), Interval{0, 1}},
		{Log(Interval{0, 1}), Interval{-inf, 0}},
		{Sqrt(Interval{-1, 9}), Interval{0, 3}},
		{Tanh(Interval{0, inf}), Interval{0, 1}},
		{Tan(Interval{1, 2}), Entire()},
		{Asin(Interval{0, 2}), Interval{0, pi / 2}},
		{Acos(Interval{-1, 1}), Interval{0, pi}},
		{Atan(Interval{-inf, 0}), Interval{-pi / 2, 0}},
		{Apply(expr.Sign, Interval{0, 3}, Interval{}), Interval{0, 1}},
		{Apply(expr.Snap, Interval{-0.1, 3}, Point(0.1)), Interval{0, 3}},
		{Pow(Interval{-2, 3}, Point(3)), Interval{-8, 27}},
		{Pow(Interval{-2, 3}, Point(4)), Interval{0, 81}},
		{Pow(Interval{-4, -2}, Point(-1)), Interval{-0.5, -0.25}},
		{Pow(Interval{0, 1}, Point(1.5)), Interval{0, 1}},
		{Mul(Interval{0, 1}, Interval{1, inf}), Interval{0, inf}},
		{Div(Interval{1, 3}, Interval{2, inf}), Interval{0, 1.5}},
		{Hypot(Interval{-3, 1}, Interval{-1, 4}), Interval{0, 5}},
		{Wrap(Interval{0, pi}), Interval{0, pi}},
		{Wrap(Interval{-pi, 0}), HalfTurns()},
		{Wrap(Interval{7, 8}), Interval{7 - float64(2*pi), 8 - float64(2*pi)}},
		{Atan2(Interval{0, 1}, Interval{-1, 1}), Interval{0, pi}},
		{Atan2(Interval{-1, 0}, Interval{-2, -1}), HalfTurns()},
	} {
		if c.got != c.want {
			t.Errorf("case %d: got %v, want %v", i, c.got, c.want)
		}
	}
}
