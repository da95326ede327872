// Package binomial turns a count of misses among independent samples into a
// bound on the probability of a miss: by inverting the binomial tail if the
// number of samples is fixed, and by a [Sequence] if it is not. Every bound is
// rounded to the safe side.
package binomial

import (
	"math"
	"sort"
)

// Epsilon returns the largest p, rounded up, at which a count of at most misses
// among samples still has probability beta or more. With confidence 1 − beta,
// the true probability of a miss is at most that. Arguments that support no
// bound give 1.
func Epsilon(misses, samples int, beta float64) float64 {
	if misses < 0 || misses >= samples || !(beta > 0 && beta < 1) {
		return 1
	}
	cdf, logBeta := newTail(misses, samples), math.Log(beta)
	return largest(0, func(p float64) bool { return cdf.log(p) >= logBeta })
}

// MostMisses returns the largest count of misses whose Epsilon is at most
// epsilon, or −1 if even none would give more.
func MostMisses(epsilon float64, samples int, beta float64) int {
	return sort.Search(samples, func(k int) bool { return !(Epsilon(k, samples, beta) <= epsilon) }) - 1
}

// SamplesNeeded returns the fewest samples that, with no miss, give an Epsilon
// of at most epsilon. It is a float64 since it may be beyond any int.
func SamplesNeeded(epsilon, beta float64) float64 {
	// No miss has probability (1 − p)^M.
	m := max(math.Ceil(math.Log(beta)/math.Log1p(-epsilon)), 1)
	if m < math.MaxInt32 && Epsilon(0, int(m), beta) > epsilon {
		m++ // Epsilon's rounding decided it
	}
	return m
}

// tail is the probability of at most k misses in m samples.
type tail struct {
	k, m      float64
	logChoose float64 // log C(m, k), rounded up
}

// margin covers the relative rounding error of a few logarithms and sums.
const margin = 0x1p-49

func newTail(misses, samples int) tail {
	t := tail{k: float64(misses), m: float64(samples)}
	if misses > 0 {
		all, _ := math.Lgamma(t.m + 1)
		missed, _ := math.Lgamma(t.k + 1)
		kept, _ := math.Lgamma(t.m - t.k + 1)
		t.logChoose = all - missed - kept + margin*(all+missed+kept)
	}
	return t
}

// log returns an upper bound on the tail's logarithm at miss probability p.
// Logarithms keep it accurate where the tail is as small as β/M.
func (t tail) log(p float64) float64 {
	// The terms for k, k − 1, …, 0 misses, relative to the first.
	odds := (1 - p) / p
	sum, term, terms := 1.0, 1.0, 0.0
	for j := t.k; j > 0 && term > sum*0x1p-70; j-- {
		term *= odds * j / (t.m - j + 1)
		sum += term
		terms++
	}
	power := t.k*math.Log(p) + (t.m-t.k)*math.Log1p(-p)
	return t.logChoose + power + math.Log(sum) + margin*(terms-power)
}
