package binomial

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestInterval(t *testing.T) {
	// The answers are SciPy's beta.ppf and beta.isf at β/2.
	for _, c := range []struct {
		yes, no, samples   int
		beta, lower, upper float64
	}{
		{955, 45, 1000, 0.05, 0.9402471673065922, 0.9669903745688513},
		{950, 45, 1000, 1e-9, 0.8956974901604347, 0.9845495987256867},
		{0, 10, 10, 0.05, 0, 1 - math.Pow(0.025, 0.1)},
		{10, 0, 10, 0.05, math.Pow(0.025, 0.1), 1},
		{0, 0, 10, 0.05, 0, 1},
	} {
		lower, upper := Complement(Epsilon(c.samples-c.yes, c.samples, c.beta/2)), Epsilon(c.samples-c.no, c.samples, c.beta/2)
		if lower > c.lower+1e-15 || lower < c.lower-1e-9 || upper < c.upper-1e-15 || upper > c.upper+1e-9 {
			t.Errorf("%+v: got [%v, %v]", c, lower, upper)
		}
	}
}

func TestShift(t *testing.T) {
	for _, c := range []struct{ risk, tv, kl, want float64 }{
		{0.0912, 0.02, 0, 0.1112},
		{0.0912, 0, 0.01, 0.1345},
		{0.3, 0, 0, 0.3},
		{0.9, 0.2, 0, 1},
		{0, 0, 5, 0},
		{1, 0, 5, 1},
		{0.5, 0, 0.7, 1}, // beyond log 2, the event can be certain
	} {
		if got := Shift(c.risk, c.tv, c.kl); math.Abs(got-c.want) > 5e-5 {
			t.Errorf("%+v: got %v", c, got)
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		p, kl := math.Pow(10, -0.5-8*random.Float64()), math.Pow(10, -6*random.Float64())
		q := Shift(p, 0, kl)
		if d := q*math.Log(q/p) + (1-q)*math.Log((1-q)/(1-p)); math.Abs(d-kl) > 1e-8*kl {
			t.Fatalf("Shift(%v, 0, %v) = %v, whose divergence is %v", p, kl, q, d)
		}
	}
}

// The chance that a sequence ever excludes the truth is summed over all paths.
func TestSequenceHoldsAtEveryTime(t *testing.T) {
	const beta, samples = 0.2, 600
	for _, c := range []struct{ near, p float64 }{{0.1, 0.1}, {0.01, 0.02}, {0.5, 0.5}, {0.9, 0.3}} {
		s, alive, wrong := Sequence{beta, c.near}, []float64{1}, 0.0
		for n := 1; n <= samples; n++ {
			alive = append(alive, 0)
			for k := n; k >= 0; k-- {
				if alive[k] *= 1 - c.p; k > 0 {
					alive[k] += c.p * alive[k-1]
				}
				if alive[k] > 0 && (s.Below(c.p, k, n) || s.Mirror().Below(1-c.p, n-k, n)) {
					wrong, alive[k] = wrong+alive[k], 0
				}
			}
		}
		if wrong > beta || wrong < beta/10 {
			t.Errorf("%+v: wrong with probability %v; want at most %v, and not far less", c, wrong, beta)
		}
	}
}

func TestSequenceEpsilonAgreesWithBelow(t *testing.T) {
	s, previous := Sequence{1e-9, 0.01}, 0.0
	for k := range 500 {
		e := s.Epsilon(k, 500)
		if e <= previous || e < Epsilon(k, 500, s.Beta) || s.Below(e*(1-1e-9), k, 500) || e < 1 && !s.Below(e, k, 500) {
			t.Fatalf("Epsilon(%d, 500) = %v, after %v", k, e, previous)
		}
		previous = e
	}
}

func TestSequenceTakesAtMostTwiceTheSamples(t *testing.T) {
	for _, beta := range []float64{1e-12, 1e-9, 1e-3, 0.05, 0.1} {
		for _, risk := range []float64{0.5, 0.2, 0.05, 0.01, 1e-3, 1e-5} {
			s, fixed := Sequence{beta, risk}, int(SamplesNeeded(risk, beta/2))
			if !s.Below(risk, 0, 2*fixed) {
				t.Errorf("%+v: %d clean samples do not prove it", s, 2*fixed)
			}
			if fixed = int(SamplesNeeded(1-risk, beta/2)); !s.Mirror().Below(1-risk, 0, 2*fixed) {
				t.Errorf("%+v: %d misses do not refute it", s, 2*fixed)
			}
		}
	}
}
