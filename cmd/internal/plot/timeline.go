package plot

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

const (
	columnsPerPoint = 2  // of a thinned band: one for each pixel of a PNG
	mostDots        = 60 // steps that can each have a dot without these running together
)

var (
	edgePen      = pen{color: blue, width: 1.1}
	thresholdPen = pen{vermilion, 1.3, 3.5}
)

// panel returns axes that show the band, which the legend calls label.
func (b *Band) panel(title, label string) *panel {
	p := &panel{title: title, xName: b.clock.name(), yName: b.label, x: b.clock.extent(), y: b.values()}
	key := areaKey(paleBlue, edgePen)
	if slices.Equal(b.lower, b.upper) {
		key = lineKey(edgePen)
	}
	p.over, p.legend = append(p.over, b.draw), append(p.legend, entry{label, key})
	return p
}

func (b *Band) draw(f frame) {
	b.fill(f, paleBlue)
	b.outline(f, edgePen)
	if b.clock.between == joined && len(b.lower) > 1 && len(b.lower) <= mostDots {
		for i, t := range b.clock.times {
			for _, y := range slices.Compact([]float64{b.lower[i], b.upper[i]}) {
				f.fill(blue, regular(f.at(t, y), 1.6, 8, 0)...)
			}
		}
	}
}

// shape returns the band as two edges, or as bars where nothing joins its steps.
func (b *Band) shape(f frame) (lower, upper []vg.Point, bars [][]vg.Point) {
	slabs := b.slabs(int(f.Size().X) * columnsPerPoint)
	if b.clock.between != isolated && (len(slabs) > 1 || slabs[0].from != slabs[0].to) {
		lower, upper = edges(f, slabs)
		return lower, upper, nil
	}
	for _, s := range slabs {
		low, high := f.at(s.from, s.lower), f.at(s.to, s.upper)
		half := min(2.5, f.Size().X/vg.Length(4*len(slabs)))
		bars = append(bars, corners(low.X-half, low.Y, high.X+half, high.Y))
	}
	return nil, nil, bars
}

func (b *Band) fill(f frame, inside color.RGBA) {
	lower, upper, bars := b.shape(f)
	for _, bar := range bars {
		f.fill(inside, bar...)
	}
	if !slices.Equal(lower, upper) {
		slices.Reverse(upper)
		f.fill(inside, slices.Concat(lower, upper)...)
	}
}

func (b *Band) outline(f frame, edge pen) {
	lower, upper, bars := b.shape(f)
	for _, bar := range bars {
		f.outline(edge, bar...)
	}
	if !slices.Equal(lower, upper) {
		f.stroke(edge, upper...)
	}
	if lower != nil {
		f.stroke(edge, lower...)
	}
}

// add makes room for a band, and outlines it.
func (p *panel) add(b *Band, edge pen) {
	p.x.join(b.clock.extent())
	p.y.join(b.values())
	p.over = append(p.over, func(f frame) { b.outline(f, edge) })
}

// edges returns the lower and the upper edge of slabs, from left to right.
func edges(f frame, slabs []slab) (lower, upper []vg.Point) {
	edge := func(value func(slab) float64) (points []vg.Point) {
		for i, s := range slabs {
			y := value(s)
			if i > 0 {
				// A slope toward infinity would suggest finite values on the way.
				if before := slabs[i-1]; y != value(before) && (math.IsInf(y, 0) || math.IsInf(value(before), 0)) {
					midway := before.to/2 + s.from/2
					points = append(points, f.at(midway, value(before)), f.at(midway, y))
				}
			}
			points = append(points, f.at(s.from, y), f.at(s.to, y))
		}
		return slices.Compact(points)
	}
	return edge(func(s slab) float64 { return s.lower }), edge(func(s slab) float64 { return s.upper })
}

// threshold adds a line, which may vary with time, and shades the side of it on
// which an atom fails: above if it holds below.
func (p *panel) threshold(line *Band, holdsBelow bool, label string) {
	p.y.add(line.lower...)
	p.y.add(line.upper...)
	constant := slices.Min(line.lower) == slices.Max(line.upper)
	place := func(f frame) (lower, upper []vg.Point) {
		if constant {
			y := f.at(0, line.lower[0]).Y
			lower = []vg.Point{{X: f.Min.X, Y: y}, {X: f.Max.X, Y: y}}
			return lower, lower
		}
		return edges(f, line.slabs(int(f.Size().X)*columnsPerPoint))
	}
	p.under = append(p.under, func(f frame) {
		lower, upper := place(f)
		edge, y := upper, f.Min.Y
		if holdsBelow {
			edge, y = lower, f.Max.Y
		}
		f.fill(paleRed, append(edge, vg.Point{X: edge[len(edge)-1].X, Y: y}, vg.Point{X: edge[0].X, Y: y})...)
	})
	p.over = append(p.over, func(f frame) {
		lower, upper := place(f)
		if f.stroke(thresholdPen, lower...); !slices.Equal(lower, upper) {
			f.stroke(thresholdPen, upper...)
		}
	})
	p.legend = append(p.legend, entry{label, thresholdKey(holdsBelow)})
}

func thresholdKey(shadeAbove bool) func(page, vg.Point) {
	return func(pg page, at vg.Point) {
		pg.fill(paleRed, corners(at.X-8, at.Y, at.X+8, at.Y+either[vg.Length](shadeAbove, 5, -5))...)
		lineKey(thresholdPen)(pg, at)
	}
}
