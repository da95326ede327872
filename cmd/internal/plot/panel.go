package plot

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// Sizes are in points. Three panels abreast are legible at a web page's width.
const (
	figureWidth  = 840
	figureHeight = 353

	titleSize = 13
	nameSize  = 10.5
	labelSize = 9.5

	lineHeight    = 13
	legendLines   = 5
	infinityStrip = 16 // beyond the finite part of an axis
	axisPadding   = 0.05
)

// A panel is one pair of axes, with a title above it and a legend below, where
// that covers no data.
type panel struct {
	title, xName, yName string
	x, y                extent
	sameScale           bool    // a circle is to look round, if that wastes little room
	xTicked             *extent // if not nil, the part of x that has numbers
	xLabels             []tick  // beyond that part
	under, over         []func(frame)
	legend              []entry
}

// An entry is a line of a legend. Its key draws a sample about a point.
type entry struct {
	label string
	key   func(page, vg.Point)
}

// A frame is a panel's place on a page.
type frame struct {
	page
	vg.Rectangle
	x, y extent
}

// finite returns the heights between which finite values lie.
func (f frame) finite() (bottom, top vg.Length) {
	bottom, top = f.Min.Y, f.Max.Y
	if f.y.below {
		bottom += infinityStrip
	}
	if f.y.above {
		top -= infinityStrip
	}
	return bottom, top
}

// at returns the place of a value. An infinite one is in the middle of its strip.
func (f frame) at(x, y float64) vg.Point {
	bottom, top := f.finite()
	p := vg.Point{X: f.Min.X + f.Size().X*vg.Length(f.x.fraction(x))}
	switch {
	case math.IsInf(y, 1):
		p.Y = top + infinityStrip/2
	case math.IsInf(y, -1):
		p.Y = bottom - infinityStrip/2
	default:
		p.Y = bottom + (top-bottom)*vg.Length(f.y.fraction(y))
	}
	return p
}

func (f frame) horizontal(p pen, y vg.Length) {
	f.stroke(p, vg.Point{X: f.Min.X, Y: y}, vg.Point{X: f.Max.X, Y: y})
}

func (f frame) vertical(p pen, x vg.Length) {
	f.stroke(p, vg.Point{X: x, Y: f.Min.Y}, vg.Point{X: x, Y: f.Max.Y})
}

// equalize widens one axis until a unit is as long on both, unless the data
// would then fill less than a sixth of it.
func (f *frame) equalize() {
	ratio := f.x.half() / f.y.half() * float64(f.Size().Y/f.Size().X)
	switch {
	case ratio > 1 && ratio < 6:
		f.y = f.y.padded((ratio - 1) / 2)
	case ratio < 1 && ratio > 1.0/6:
		f.x = f.x.padded((1/ratio - 1) / 2)
	}
}

// areaOf returns the part of a figure that panel i of n takes up.
func areaOf(i, n int) vg.Rectangle {
	const titleRoom = 32
	each := figureWidth / vg.Length(n)
	return vg.Rectangle{Min: vg.Point{X: each * vg.Length(i), Y: 4}, Max: vg.Point{X: each * vg.Length(i+1), Y: figureHeight - titleRoom}}
}

// frame lays the axes out in area.
func (p *panel) frame(pg page, area vg.Rectangle) frame {
	const left, right, top, bottom = 58, 12, 20, 36 + legendLines*lineHeight
	f := frame{page: pg, x: p.x.padded(axisPadding), y: p.y.padded(axisPadding)}
	f.Min, f.Max = area.Min.Add(vg.Point{X: left, Y: bottom}), area.Max.Sub(vg.Point{X: right, Y: top})
	if p.sameScale {
		f.equalize()
	}
	return f
}

func (p *panel) draw(pg page, area vg.Rectangle) {
	f := p.frame(pg, area)
	for _, layer := range p.under {
		layer(f)
	}
	f.xAxis(p)
	f.yAxis(p.yName, area.Min.X+14)
	for _, layer := range p.over {
		layer(f)
	}
	f.outline(pen{color: grey, width: 0.7}, corners(f.Min.X, f.Min.Y, f.Max.X, f.Max.Y)...)
	f.text(vg.Point{X: f.Min.X, Y: f.Max.Y + 7}, nameSize, area.Max.X-f.Min.X-2, flushLeft, p.title)
	for i, e := range p.legend {
		at := vg.Point{X: area.Min.X + 30, Y: f.Min.Y - 42 - vg.Length(i)*lineHeight}
		e.key(pg, at)
		f.text(at.Add(vg.Point{X: 13, Y: -labelSize / 3}), labelSize, area.Max.X-at.X-13, flushLeft, e.label)
	}
}

var gridPen = pen{color: paleGrey, width: 0.5}

func (f frame) xAxis(p *panel) {
	const tickRoom = 34
	ticks, offset := f.x.ticks(int(min(f.Size().X/tickRoom, 12)))
	if part := p.xTicked; part != nil {
		ticks = slices.DeleteFunc(ticks, func(t tick) bool { return t.value < part.lo || t.value > part.hi })
		ticks = append(ticks, p.xLabels...)
		slices.SortFunc(ticks, func(a, b tick) int { return cmp.Compare(a.value, b.value) })
	}
	free := vg.Length(0) // where the last label ends
	for _, t := range ticks {
		x := f.at(t.value, 0).X
		f.vertical(gridPen, x)
		if _, width := f.fit(t.label, labelSize, figureWidth); x-width/2 > free {
			f.text(vg.Point{X: x, Y: f.Min.Y - 12}, labelSize, figureWidth, centred, t.label)
			free = x + width/2 + 3
		}
	}
	name, width := f.axisName(p.xName, offset, f.Size().X+24)
	f.write(vg.Point{X: f.Min.X + (f.Size().X-width)/2, Y: f.Min.Y - 26}, nameSize, false, name)
}

// yAxis draws the vertical axis, with its name no further left than leftmost.
func (f frame) yAxis(name string, leftmost vg.Length) {
	var widest vg.Length
	label := func(y float64, s string) {
		_, width := f.fit(s, labelSize, figureWidth)
		widest = max(widest, width)
		f.text(vg.Point{X: f.Min.X - 4, Y: f.at(0, y).Y - labelSize/3}, labelSize, figureWidth, flushRight, s)
	}
	ticks, offset := f.y.ticks(7)
	for _, t := range ticks {
		f.horizontal(gridPen, f.at(0, t.value).Y)
		label(t.value, t.label)
	}
	bottom, top := f.finite()
	if f.y.below {
		label(math.Inf(-1), either(f.y.cutBelow, "less", "-∞"))
		f.axisBreak(bottom)
	}
	if f.y.above {
		label(math.Inf(1), either(f.y.cutAbove, "more", "+∞"))
		f.axisBreak(top)
	}
	name, width := f.axisName(name, offset, f.Size().Y+24)
	f.write(vg.Point{X: max(f.Min.X-widest-11, leftmost), Y: f.Min.Y + (f.Size().Y-width)/2}, nameSize, true, name)
}

// axisBreak marks the break between the finite part of the axis and an infinity.
func (f frame) axisBreak(y vg.Length) {
	for _, dy := range []vg.Length{-1.2, 1.2} {
		f.stroke(pen{color: black, width: 0.7}, vg.Point{X: f.Min.X - 3, Y: y + dy - 1.5}, vg.Point{X: f.Min.X + 3, Y: y + dy + 1.5})
	}
	f.horizontal(pen{grey, 0.5, 1.5}, y)
}

// axisName shortens name to fit, but never the note of its offset.
func (f frame) axisName(name string, offset float64, room vg.Length) (string, vg.Length) {
	note, noteWidth := f.fit(offsetNote(offset), nameSize, figureWidth)
	name, width := f.fit(name, nameSize, room-noteWidth)
	return name + note, width + noteWidth
}

func lineKey(p pen) func(page, vg.Point) {
	return func(pg page, at vg.Point) { pg.stroke(p, at.Sub(vg.Point{X: 8}), at.Add(vg.Point{X: 8})) }
}

func areaKey(inside color.RGBA, edge pen) func(page, vg.Point) {
	return func(pg page, at vg.Point) {
		box := corners(at.X-8, at.Y-4, at.X+8, at.Y+4)
		pg.fill(inside, box...)
		pg.outline(edge, box...)
	}
}

// mark adds markers of one side, and their line of the legend.
func (p *panel) mark(label string, marks ...mark) {
	for _, m := range marks {
		p.x.add(m.x)
		p.y.add(m.y)
		p.over = append(p.over, func(f frame) { f.marker(m.side, f.at(m.x, m.y)) })
	}
	p.legend = append(p.legend, entry{label, func(pg page, at vg.Point) { pg.marker(marks[0].side, at) }})
}
