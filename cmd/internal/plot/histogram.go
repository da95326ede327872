package plot

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mattn/go-runewidth"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/runtime/runs"
)

// A Histogram is how the robustness of runs is distributed. A run with an interval
// counts at its lower bound.
type Histogram struct {
	name         string
	values       []float64 // the finite ones, rising
	below, above int       // runs at −∞ and at +∞
	intervals    bool      // some run is undefined
}

// Distribution returns the histogram of r, whose spec is called name.
func Distribution(name string, r *runs.Report) *Histogram {
	h := &Histogram{name: name, values: r.Robustness, intervals: r.Undefined > 0}
	for len(h.values) > 0 && math.IsInf(h.values[0], -1) {
		h.values, h.below = h.values[1:], h.below+1
	}
	for len(h.values) > 0 && math.IsInf(h.values[len(h.values)-1], 1) {
		h.values, h.above = h.values[:len(h.values)-1], h.above+1
	}
	return h
}

// A bin counts the values from its lower edge up to, and without, its upper.
type bin struct {
	from, to float64
	count    int
}

// bins returns at most about n bins with round edges, so that none spans 0. Each is
// at least that share of the largest value wide.
func (h *Histogram) bins(n int, narrowest float64) (bins []bin) {
	if len(h.values) == 0 {
		return nil
	}
	var e extent
	e.add(h.values[0], h.values[len(h.values)-1])
	span := e.padded(0)
	if half := narrowest * float64(n) / 2 * max(-e.lo, e.hi); half > span.half() {
		span = extent{lo: -half, hi: half}
	}
	m, exponent := span.tickStep(n)
	edge := func(i float64) float64 {
		return min(max(decimal(i*m, exponent), -math.MaxFloat64), math.MaxFloat64)
	}
	i := math.Floor(e.lo / decimal(m, exponent))
	if edge(i) > e.lo {
		i--
	} else if edge(i+1) <= e.lo && e.lo < math.MaxFloat64 {
		i++
	}
	for rest := h.values; len(rest) > 0; i++ {
		b := bin{from: edge(i), to: edge(i + 1)}
		// Near the limits of floating point the edges stop rising, and one bin takes the rest.
		if b.count, _ = slices.BinarySearch(rest, b.to); len(bins) > n+1 || b.to == math.MaxFloat64 {
			b.count, b.to = len(rest), max(b.to, e.hi)
		}
		bins, rest = append(bins, b), rest[b.count:]
	}
	return bins
}

func (h *Histogram) label() string {
	return either(h.intervals, "lower bound of robustness", "robustness")
}

// Text draws a bar for each bin, in lines of at most width columns where the labels allow.
func (h *Histogram) Text(w io.Writer, width int, style report.Style) error {
	width = min(max(width, leastWidth), mostWidth)
	var labels []string
	var counts []int
	if h.below > 0 {
		labels, counts = append(labels, "-inf"), append(counts, h.below)
	}
	zero := -1 // the row that 0 comes before
	for _, b := range h.bins(textRows, 1e-9) {
		if b.from == 0 && len(labels) > 0 {
			zero = len(labels)
		}
		labels, counts = append(labels, report.Time(b.from)+" to "+report.Time(b.to)), append(counts, b.count)
	}
	if h.above > 0 {
		labels, counts = append(labels, "inf"), append(counts, h.above)
	}
	margin, most := 0, slices.Max(counts)
	for _, label := range labels {
		margin = max(margin, len(label))
	}
	room := max(width-margin-len(strconv.Itoa(most))-3, 1)

	var out strings.Builder
	out.WriteString(titleLine("runs by "+h.label()+" of "+h.name, "", width))
	for i, label := range labels {
		if i == zero {
			out.WriteString(runewidth.FillLeft("0", margin) + " " + style.Faint("┼"+strings.Repeat("─", room)) + "\n")
		}
		bar := strings.Repeat("█", (counts[i]*room+most-1)/most) // so that one run shows
		fmt.Fprintf(&out, "%s %s%s %d\n", runewidth.FillLeft(label, margin), style.Faint("│"), bar, counts[i])
	}
	_, err := io.WriteString(w, out.String())
	return err
}

var (
	passPen = pen{color: blue, width: 0.5}
	failPen = pen{color: vermilion, width: 0.9}
)

func (h *Histogram) panel(quantiles []runs.Quantile) *panel {
	const mostBins, leastHeight = 50, 1.5 // points: one run among a million still shows
	p := &panel{title: "Robustness of the runs", xName: h.label(), yName: "runs"}
	p.x.add(0)
	p.y.add(0, 5)                                                                 // which keeps the ticks whole
	bins := h.bins(min(mostBins, 5+int(math.Sqrt(float64(len(h.values))))), 0.01) // the axis reaches to 0
	for _, b := range bins {
		p.x.add(b.from, b.to)
		p.y.add(float64(b.count))
	}
	bins = append(bins, h.infinities(p)...)
	p.under = append(p.under, func(f frame) { f.fill(paleRed, corners(f.Min.X, f.Min.Y, f.at(0, 0).X, f.Max.Y)...) })
	p.over = append(p.over, func(f frame) {
		for _, b := range bins {
			if low, high := f.at(b.from, 0), f.at(b.to, float64(b.count)); b.count > 0 {
				bar := corners(low.X, low.Y, high.X, max(high.Y, low.Y+leastHeight))
				f.fill(either(b.from < 0, vermilion, paleBlue), bar...)
				f.outline(either(b.from < 0, failPen, passPen), bar...)
			}
		}
		f.vertical(pen{color: black, width: 0.7}, f.at(0, 0).X)
	})
	negative, _ := slices.BinarySearch(h.values, 0)
	if n := len(h.values) - negative + h.above; n > 0 {
		p.legend = append(p.legend, entry{text.Count(n, "run") + " at 0 or above" + atInfinity(h.above, "+∞"), areaKey(paleBlue, passPen)})
	}
	if n := negative + h.below; n > 0 {
		p.legend = append(p.legend, entry{text.Count(n, "run") + " below 0" + atInfinity(h.below, "-∞"), areaKey(vermilion, failPen)})
	}
	for i, q := range quantiles {
		if line := [...]pen{{black, 0.8, 5}, {black, 0.8, 2.5}, {black, 0.8, 1}}[i%3]; !math.IsInf(q.Observed, 0) {
			p.over = append(p.over, func(f frame) { f.vertical(line, f.at(q.Observed, 0).X) })
			p.legend = append(p.legend, entry{fmt.Sprintf("%s%% of them reach %s", brief(100*q.Share), report.Reached(q.Observed)), lineKey(line)})
		}
	}
	return p
}

// infinities widens p for a bar at each infinity that has runs, and returns those.
func (h *Histogram) infinities(p *panel) (bars []bin) {
	if h.below+h.above == 0 {
		return nil
	}
	finite := p.x
	unit := either(finite.half() > 0, finite.half()/6, 1)
	if h.below > 0 {
		bars = append(bars, bin{finite.lo - 2*unit, finite.lo - unit, h.below})
		p.xLabels = append(p.xLabels, tick{finite.lo - 1.5*unit, "-∞"})
	}
	if h.above > 0 {
		bars = append(bars, bin{finite.hi + unit, finite.hi + 2*unit, h.above})
		p.xLabels = append(p.xLabels, tick{finite.hi + 1.5*unit, "+∞"})
	}
	for _, b := range bars {
		p.x.add(b.from, b.to)
		p.y.add(float64(b.count))
	}
	p.xTicked = &finite
	return bars
}

func atInfinity(runs int, where string) string {
	return either(runs == 0, "", fmt.Sprintf("; %d at %s", runs, where))
}
