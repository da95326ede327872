package binomial

import "math"

// Complement returns 1 − risk, rounded down.
func Complement(risk float64) float64 {
	p := 1 - risk
	if 1-p < risk { // exact wherever p was rounded
		p = math.Nextafter(p, 0)
	}
	return p
}

// Shift returns the most that an event's probability can become, rounded up, if
// it is at most risk now and the distribution moves by at most tv in total
// variation, or by at most kl in the divergence of the new from the old. A
// distance of 0 is one that is not given.
//
// Merging outcomes cannot raise a divergence, so the event's own two
// probabilities q and risk satisfy divergence(q, risk) ≤ kl.
func Shift(risk, tv, kl float64) float64 {
	if kl > 0 && risk > 0 && risk < 1 {
		old := risk
		risk = largest(old, func(q float64) bool { return divergence(q, old) <= kl })
	}
	if tv > 0 {
		risk = math.Nextafter(risk+tv, 2)
	}
	return min(risk, 1)
}

// divergence returns the Kullback–Leibler divergence of Bernoulli(q) from
// Bernoulli(p), for 0 < p ≤ q < 1, rounded down.
func divergence(q, p float64) float64 {
	logRatio := math.Log1p((q - p) / p)
	if math.IsInf(logRatio, 1) {
		logRatio = math.Log(q) - math.Log(p)
	}
	gain, loss := q*logRatio, (1-q)*math.Log1p((q-p)/(1-q))
	return gain - loss - margin*(gain+loss)
}

// largest returns the float just above the last one, from low up to 1, at which
// holds is true. That must be so at low, and change only once.
func largest(low float64, holds func(float64) bool) float64 {
	// Positive floats are ordered as their bits are, so this ends on neighbours.
	good, bad := math.Float64bits(low), math.Float64bits(1)
	for bad-good > 1 {
		mid := good + (bad-good)/2
		if holds(math.Float64frombits(mid)) {
			good = mid
		} else {
			bad = mid
		}
	}
	return math.Float64frombits(bad)
}
