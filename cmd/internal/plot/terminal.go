package plot

import (
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"
	"golang.org/x/term"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/internal/text"
)

const (
	textRows     = 12  // with its labels, a plot fits a window of 24 lines beside its result
	defaultWidth = 80  // where there is no terminal to ask
	leastWidth   = 16  // any narrower, and the labels leave no room for the band
	mostWidth    = 120 // any wider, and twelve rows look flat
)

// A Sketch is a plot for a terminal.
type Sketch interface {
	Text(w io.Writer, width int, style report.Style) error
}

// Width returns the width for a plot that is written to w.
func Width(w io.Writer) int {
	if f, ok := w.(*os.File); ok {
		if width, _, err := term.GetSize(int(f.Fd())); err == nil && width > 0 {
			return width
		}
	}
	return defaultWidth
}

// Text draws the band in lines of at most width columns, or 16 if that is more.
func (b *Band) Text(w io.Writer, width int, style report.Style) error {
	width = min(max(width, leastWidth), mostWidth)
	values := b.values()
	rows := rowsFor(values)
	margin := len("-inf")
	for _, label := range rows.labels {
		margin = max(margin, len(label))
	}
	columns := b.columns(width - margin - 2)

	var out strings.Builder
	out.WriteString(titleLine(b.title, offsetNote(rows.offset), width))
	row := func(label, axis string, cell func(slab) string) {
		var cells strings.Builder
		for _, c := range columns {
			cells.WriteString(cell(c))
		}
		out.WriteString(runewidth.FillLeft(label, margin) + " " + style.Faint(axis) + strings.TrimRight(cells.String(), " ") + "\n")
	}
	if values.above {
		row(either(values.cutAbove, "more", "inf"), "┤", func(c slab) string { return either(c.lower <= c.upper && math.IsInf(c.upper, 1), "▲", " ") })
	}
	for r, label := range slices.Backward(rows.labels) {
		zero := b.aroundZero && label == "0"
		row(label, either(zero, "┼", either(label == "", "│", "┤")), func(c slab) string {
			low, high := rows.covers(c, 2*r), rows.covers(c, 2*r+1)
			return either(low, either(high, "█", "▄"), either(high, "▀", either(zero, "─", " ")))
		})
	}
	if values.below {
		row(either(values.cutBelow, "less", "-inf"), "┤", func(c slab) string { return either(c.lower <= c.upper && math.IsInf(c.lower, -1), "▼", " ") })
	}
	b.timeAxis(&out, margin, len(columns), style)
	_, err := io.WriteString(w, out.String())
	return err
}

// titleLine shortens a name to fit, but never its note, without which the numbers are wrong.
func titleLine(name, note string, width int) string {
	name = runewidth.Truncate(text.Printable(name), width, "…")
	if runewidth.StringWidth(name)+len(note) > width {
		return name + "\n" + runewidth.Wrap(note[1:], width) + "\n"
	}
	return name + note + "\n"
}

// A ladder is the rows of a text plot, from the bottom. Row r is centred on the
// value (first + r)·step, so that zero parts the two halves of its row.
type ladder struct {
	first, step, offset float64
	labels              []string
}

func rowsFor(values extent) ladder {
	values = values.padded(0)
	ticks, offset := values.ticks(textRows / 2)
	gap := decimal(values.tickStep(textRows / 2))
	l := ladder{step: gap / max(2, math.Round(gap/values.half()*textRows/2)), offset: offset}
	l.first = math.Floor(values.lo/l.step + 0.5)
	l.labels = make([]string, int(math.Floor(values.hi/l.step+0.5)-l.first)+1)
	for _, t := range ticks {
		if r := int(math.Round(t.value/l.step) - l.first); r >= 0 && r < len(l.labels) {
			l.labels[r] = t.label
		}
	}
	return l
}

// covers reports whether c meets a half row, counted from the bottom.
func (l ladder) covers(c slab, half int) bool {
	index := func(v float64) float64 {
		i := math.Floor(v/l.step*2) + 1 - 2*l.first
		if math.IsInf(v, 0) {
			return i
		}
		return min(max(i, 0), float64(2*len(l.labels)-1))
	}
	return index(c.lower) <= float64(half) && float64(half) <= index(c.upper)
}

// columns returns the hull of the steps in each of n columns. In discrete time a
// column between two steps repeats the nearer one. An empty column has lower > upper.
func (b *Band) columns(n int) []slab {
	columns := slices.Repeat([]slab{{lower: math.Inf(1), upper: math.Inf(-1)}}, n)
	c, column := b.clock, b.clock.columns(n)
	for i, t := range c.times {
		from, to := column(t), column(c.until(i))
		if c.between == joined && i > 0 {
			from = min(from, (column(c.times[i-1])+from)/2+1)
		}
		if c.between == joined && i+1 < len(c.times) {
			to = (to + column(c.times[i+1])) / 2
		}
		for k := from; k <= to; k++ {
			columns[k].lower, columns[k].upper = min(columns[k].lower, b.lower[i]), max(columns[k].upper, b.upper[i])
		}
	}
	return columns
}

// timeAxis writes the axis under n columns, its labels, and the characteristic times.
func (b *Band) timeAxis(out *strings.Builder, margin, n int, style report.Style) {
	const tickRoom = 8 // columns for a label and the gap after it
	width, column := margin+2+n, b.clock.columns(n)
	ticks, offset := b.clock.extent().padded(0).ticks(n / tickRoom)
	if t := b.clock.times[0]; t == b.clock.end {
		ticks, offset = []tick{{t, report.Time(t)}}, 0
	}
	axis, labels := slices.Repeat([]string{"─"}, n), ""
	for _, t := range ticks {
		k := column(t.value)
		if at := min(margin+2+k-len(t.label)/2, width-len(t.label)); at > len(labels) {
			axis[k], labels = "┬", runewidth.FillRight(labels, at)+t.label
		}
	}
	for _, m := range b.marks {
		k := column(m.x)
		axis[k] = either(m.side == bothSides || axis[k] == "L", "*", either(m.side == lowerSide, "L", "U"))
	}
	indent := strings.Repeat(" ", margin+1)
	out.WriteString(indent + style.Faint("└") + strings.Join(axis, "") + "\n" + labels + "\n")
	name := runewidth.Wrap(b.clock.name()+offsetNote(offset), width)
	if len(name) < n {
		name = runewidth.FillLeft(name, width-(n-len(name))/2)
	}
	out.WriteString(name + "\n")
	for _, m := range b.marks {
		key := axis[column(m.x)] + " " + m.side.String() + " at t = " + report.Time(m.x)
		out.WriteString(style.Faint(runewidth.Wrap(key, width)) + "\n")
	}
}

func (s side) String() string {
	return [...]string{"lower bound arises", "upper bound arises", "result arises"}[s]
}
