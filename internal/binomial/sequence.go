package binomial

import "math"

// Sequence is a confidence sequence: bounds on the probability of a miss that
// hold after every sample at once, so that sampling may stop at any time.
//
// The method is a mixture martingale. After k misses in n samples, let
//
//	M(p) = ∫ θᵏ(1 − θ)ⁿ⁻ᵏ dF(θ) / pᵏ(1 − p)ⁿ⁻ᵏ.
//
// At the true p, M is a nonnegative martingale that starts at 1, so by Ville's
// inequality it ever reaches 1/Beta with probability at most Beta. The sequence
// keeps every p with M(p) < 1/Beta. Any prior F is valid if it is fixed before
// the first sample. This one is half Beta(½, ½), which is quick where the truth is
// far from Near, and half a Beta with mean Near, which is quick where it is close.
type Sequence struct {
	Beta float64 // for both sides together
	Near float64 // the probability of a miss that is to be tested, above 0 and below 1
}

// Mirror returns the same sequence for the opposite event.
func (s Sequence) Mirror() Sequence { return Sequence{s.Beta, 1 - s.Near} }

// Epsilon returns the upper bound, rounded up. It rises with misses, so samples
// whose outcome is unknown may be counted as misses.
func (s Sequence) Epsilon(misses, samples int) float64 {
	if misses >= samples {
		return 1
	}
	k, n := float64(misses), float64(samples)
	limit := s.limit(k, n)
	return largest(k/n, func(p float64) bool { return logLikelihood(k, n, p) > limit })
}

// Below reports whether Epsilon is at most about p, with no search.
func (s Sequence) Below(p float64, misses, samples int) bool {
	k, n := float64(misses), float64(samples)
	return k < p*n && logLikelihood(k, n, p) <= s.limit(k, n)
}

// logLikelihood returns log pᵏ(1 − p)ⁿ⁻ᵏ, rounded up.
func logLikelihood(k, n, p float64) float64 {
	sum := (n - k) * math.Log1p(-p)
	if k > 0 {
		sum += k * math.Log(p)
	}
	return sum * (1 - margin)
}

// limit returns the log likelihood at which M is 1/Beta, rounded down.
func (s Sequence) limit(k, n float64) float64 {
	// Beyond a billion, the prior's own gamma functions would lose the digits.
	near := min(max(s.Near, 1e-9), 1-1e-9)
	weight := 1 / min(near, 1-near)
	wide, narrow := logMixture(k, n, 0.5, 0.5), logMixture(k, n, weight*near, weight*(1-near))
	return max(wide, narrow) + math.Log1p(math.Exp(-math.Abs(wide-narrow))) + math.Log(s.Beta/2)*(1+margin)
}

// logMixture returns log ∫ θᵏ(1 − θ)ⁿ⁻ᵏ dF(θ) for F = Beta(a, b), rounded down.
func logMixture(k, n, a, b float64) float64 {
	var sum, size float64
	for i, x := range [...]float64{a + k, a, b + n - k, b, a + b, a + b + n} {
		term, _ := math.Lgamma(x)
		if size += math.Abs(term); i%2 == 1 {
			term = -term
		}
		sum += term
	}
	return sum - margin*size
}
