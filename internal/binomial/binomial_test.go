package binomial

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestCaseStudyTable(t *testing.T) {
	for _, c := range []struct {
		misses, samples    int
		beta, want, within float64
	}{
		{0, 1500, 1e-9, 0.0137205144, 5e-11},
		{5, 1500, 1e-9, 0.0222363434, 5e-11},
		{21, 1500, 1e-9, 0.0411700144, 5e-11},
		{67, 1500, 1e-9, 0.0846229754, 5e-11},
		{17, 1500, 1e-15, 0.0487829, 5e-8},
		{5, 1e6, 1e-9, 3.36741189e-5, 5e-13},
		{4, 1500, 1e-9 / 1500, 0.0261447, 5e-8},
		{1500, 1500, 1e-9, 1, 0},
		{0, 0, 1e-9, 1, 0},
		{0, 10, math.NaN(), 1, 0},
	} {
		if got := Epsilon(c.misses, c.samples, c.beta); !(math.Abs(got-c.want) <= c.within) {
			t.Errorf("Epsilon(%d, %d, %g) = %.12g, want %g", c.misses, c.samples, c.beta, got, c.want)
		}
	}
}

// exactTail sums the definition in 400-bit arithmetic.
func exactTail(k, m int, p float64) *big.Float {
	num := func(x float64) *big.Float { return new(big.Float).SetPrec(400).SetFloat64(x) }
	q := num(1)
	q.Sub(q, num(p))
	term := num(1)
	for square, e := num(0).Set(q), m; e > 0; e /= 2 {
		if e%2 == 1 {
			term.Mul(term, square)
		}
		square.Mul(square, square)
	}
	sum := num(0).Set(term)
	for j := 1; j <= k; j++ {
		term.Mul(term, num(float64(m-j+1))).Mul(term, num(p)).Quo(term, num(float64(j))).Quo(term, q)
		sum.Add(sum, term)
	}
	return sum
}

func TestRoundsUpAndNotByMuch(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 400 {
		m := int(math.Pow(10, 7*random.Float64()))
		k := min(int(math.Pow(3000, random.Float64()))-1, m-1)
		beta := 0.95 * math.Pow(10, -30*math.Pow(random.Float64(), 3))
		p := Epsilon(k, m, beta)
		if p < 1 && exactTail(k, m, p).Cmp(big.NewFloat(beta)) > 0 {
			t.Errorf("Epsilon(%d, %d, %g) = %v is too low", k, m, beta, p)
		}
		if exactTail(k, m, p*(1-1e-5)).Cmp(big.NewFloat(beta)) < 0 {
			t.Errorf("Epsilon(%d, %d, %g) = %v is too high", k, m, beta, p)
		}
	}
}

func TestTargets(t *testing.T) {
	if got := SamplesNeeded(0.01, 1e-9); got != 2062 {
		t.Errorf("SamplesNeeded(0.01, 1e-9) = %v, want 2062", got)
	}
	for _, c := range []struct {
		epsilon       float64
		samples, want int
	}{{0.01, 2061, -1}, {0.01, 2062, 0}, {0.0223, 1500, 5}, {0.0222, 1500, 4}, {0.5, 0, -1}} {
		if got := MostMisses(c.epsilon, c.samples, 1e-9); got != c.want {
			t.Errorf("MostMisses(%v, %d) = %d, want %d", c.epsilon, c.samples, got, c.want)
		}
	}
}
