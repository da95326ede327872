package runs

import (
	"math"
	"sort"

	"github.com/pacstl/pacstl/internal/binomial"
	"github.com/pacstl/pacstl/runtime"
)

// bounds turns counts of runs into probabilities for a new run.
type bounds struct {
	beta       float64
	shift      runtime.Shift
	sequential bool // the number of runs depends on how they turn out

	// For a sequential test: the most that the probabilities of failing and of
	// passing may be, before the shift, to prove and to refute the level.
	failing, passing float64
}

func newBounds(o Options, live bool) bounds {
	b := bounds{beta: o.Beta, shift: o.Shift, sequential: live && o.Probability > 0}
	b.failing, b.passing = b.unshifted(1-o.Probability), b.unshifted(o.Probability)
	return b
}

func (b bounds) shifted(risk float64) float64 { return binomial.Shift(risk, b.shift.TV, b.shift.KL) }

// unshifted returns about the largest risk that the shift leaves within limit,
// and never 0.
func (b bounds) unshifted(limit float64) float64 {
	low, high := 0x1p-60, limit
	for range 64 {
		if mid := (low + high) / 2; b.shifted(mid) <= limit {
			low = mid
		} else {
			high = mid
		}
	}
	return low
}

// sequence returns the confidence sequence for the probability of failing.
func (b bounds) sequence(beta float64) binomial.Sequence {
	return binomial.Sequence{Beta: beta, Near: b.failing}
}

// interval returns the probability of passing, where yes of n runs surely passed
// and no surely failed.
func (b bounds) interval(yes, no, n int) runtime.Probability {
	var failing, passing float64 // upper bounds
	if s := b.sequence(b.beta); b.sequential {
		failing, passing = s.Epsilon(n-yes, n), s.Mirror().Epsilon(n-no, n)
	} else {
		failing, passing = binomial.Epsilon(n-yes, n, b.beta/2), binomial.Epsilon(n-no, n, b.beta/2)
	}
	return runtime.Probability{Lower: binomial.Complement(b.shifted(failing)), Upper: b.shifted(passing), Beta: b.beta}
}

// gate is the sequential interval's answer to level. It searches for the bounds
// only once they are likely to settle it.
func (b bounds) gate(yes, no, n int, level float64) runtime.Verdict {
	if s := b.sequence(b.beta); !s.Below(b.failing, n-yes, n) && !s.Mirror().Below(b.passing, n-no, n) {
		return runtime.Undefined
	}
	return b.interval(yes, no, n).Reaches(level)
}

// mostMisses returns the most runs of n that may fail while the probability of
// passing is still at least level, with confidence 1 − beta. It is −1 if n runs
// cannot show that.
func (b bounds) mostMisses(n int, level, beta float64) int {
	epsilon := func(misses int) float64 { return binomial.Epsilon(misses, n, beta) }
	if b.sequential {
		epsilon = func(misses int) float64 { return b.sequence(beta).Epsilon(misses, n) }
	}
	return sort.Search(n, func(misses int) bool { return binomial.Complement(b.shifted(epsilon(misses))) < level }) - 1
}

// needed returns, to within a hundredth, how many runs in all would settle level
// if they passed and failed at the rates of these n.
func (b bounds) needed(yes, no, n int, level float64) float64 {
	const most = 1e9
	settles := func(total float64) bool {
		scaled := func(count int) int { return int(total * (float64(count) / float64(n))) }
		return b.interval(scaled(yes), scaled(no), int(total)).Reaches(level) != runtime.Undefined
	}
	low, high := float64(n), 2*float64(n)
	for ; !settles(high); low, high = high, min(4*high, most) {
		if high >= most {
			return math.Inf(1)
		}
	}
	for high-low > max(1, high/100) {
		if mid := math.Floor((low + high) / 2); settles(mid) {
			high = mid
		} else {
			low = mid
		}
	}
	return high
}
