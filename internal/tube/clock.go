package tube

import (
	"math"
	"slices"
	"time"
)

// Clock works out how near two times must be to count as equal. It looks only
// at the steps so far, so that a stream and a whole tube agree.
type Clock struct {
	steps       int
	first, last float64
	gap         float64 // the shortest so far
}

// Tick takes the next step's time and returns its slack: a millionth of the
// shortest step so far or 4 ulps, whichever is more, but never so much that two
// steps would count as one. Two steps' times are compared with the later one's slack.
func (c *Clock) Tick(t float64) float64 {
	if c.steps == 0 {
		c.first, c.gap = t, math.Inf(1)
	} else if gap := t - c.last; gap < c.gap {
		c.gap = gap
	}
	c.steps++
	c.last = t
	slack := 4 * ulp(max(math.Abs(c.first), math.Abs(t)))
	if c.steps > 1 {
		slack = min(max(slack, c.gap*1e-6), c.gap/4)
	}
	return slack
}

// Last returns the latest step's time, if there has been one.
func (c *Clock) Last() (t float64, ok bool) { return c.last, c.steps > 0 }

// slacks returns what Tick does for each of the times, which rise. It ticks only
// where that can change: at a shorter step, or where the time passes a power of 2.
func slacks(times []float64) []float64 {
	slack := make([]float64, len(times))
	var clock Clock
	for i := 0; i < len(times); {
		last := times[i]
		same, gap := clock.Tick(last), clock.gap
		slack[i] = same
		for i++; i < len(times) && times[i]-last >= gap && exponent(times[i]) == exponent(last); i++ {
			slack[i], last = same, times[i]
		}
		clock.last = last
	}
	return slack
}

func exponent(x float64) uint64 { return math.Float64bits(x) & (0x7ff << 52) }

func ulp(x float64) float64 { return math.Float64frombits(exponent(x)) * 0x1p-52 }

// StepAt returns the step whose time is t.
func (d *Data) StepAt(t float64) (step int, ok bool) {
	i, _ := slices.BinarySearch(d.Times, t)
	last := len(d.Times) - 1
	for j := max(i-1, 0); j <= min(i, last); j++ {
		// The first step's own slack knows no step length.
		if math.Abs(d.Times[j]-t) <= d.Slack[min(max(j, 1), last)] {
			return j, true
		}
	}
	return 0, false
}

// RowAt is StepAt for the time t of other data, which has its own slack. Times
// that were dates or epoch nanoseconds count from their own file's origin.
func (d *Data) RowAt(origin time.Time, t, slack float64) (row int, ok bool) {
	if !origin.IsZero() && !d.Origin.IsZero() {
		t += origin.Sub(d.Origin).Seconds()
	}
	if row, ok = d.StepAt(t); ok {
		return row, true
	}
	row, _ = slices.BinarySearch(d.Times, t-slack)
	return row, row < len(d.Times) && d.Times[row] <= t+slack
}

// SetTimes gives d times that rise, and all that follows from them.
func (d *Data) SetTimes(times []float64) {
	d.Times, d.Slack = times, slacks(times)
	if d.Grid, d.Dt = evenGrid(times, d.Slack), 0; d.Grid.Step > 0 {
		d.Dt = shortStep(times, d.Grid.Step)
	}
}

// An EvenGrid says how near a tube's times are to being evenly spaced.
type EvenGrid struct {
	Step   float64
	Jitter float64 // the time between any two steps is within this of a multiple of Step

	LeastSlack, GreatestSlack float64 // after the first step
}

// StepsIn returns how many steps a window's bound spans, rounded down and
// up, if that is the same from every step.
func (d *Data) StepsIn(bound float64) (down, up int, ok bool) {
	c := &d.Grid
	switch {
	case bound == 0:
		return 0, 0, true
	case math.IsInf(bound, 1):
		return len(d.Times), len(d.Times), true
	case c.Step == 0:
		return 0, 0, false
	}
	steps := min(bound/c.Step, float64(len(d.Times)))
	whole := math.Round(steps)
	off := math.Abs(whole*c.Step - bound)
	if whole > 0 && off+c.Jitter < c.LeastSlack {
		return int(whole), int(whole), true
	}
	return int(steps), int(math.Ceil(steps)), off-c.Jitter > c.GreatestSlack
}

// evenGrid returns the zero EvenGrid unless each step is within its slack of the mean.
func evenGrid(times, slack []float64) EvenGrid {
	n := len(times) - 1
	if n < 1 {
		return EvenGrid{}
	}
	first, span := times[0], times[n]-times[0]
	dt, off, least, greatest := span/float64(n), 0.0, slack[1], slack[1]
	for i, k := 1, 1.0; i <= n; i, k = i+1, k+1 {
		s := slack[i]
		if math.Abs(times[i]-times[i-1]-dt) > s {
			return EvenGrid{}
		}
		if d := times[i] - first - k*dt; d > off || d < -off {
			off = math.Abs(d)
		}
		if s < least || s > greatest {
			least, greatest = min(least, s), max(greatest, s)
		}
	}
	return EvenGrid{dt, 2*off + span*0x1p-49, least, greatest}
}

// shortStep returns the shortest decimal that even times allow for their mean step dt: 0.1, not 0.10000002.
func shortStep(times []float64, dt float64) float64 {
	n := len(times) - 1
	blur := 2 * ulp(max(math.Abs(times[0]), math.Abs(times[n]))) / float64(n)
	for digits := range 16 {
		unit := math.Pow10(digits)
		if short := math.Round(dt*unit) / unit; short > 0 && math.Abs(short-dt) <= blur {
			return short
		}
	}
	return dt
}
