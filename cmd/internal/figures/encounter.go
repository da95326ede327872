package main

import (
	"image/color"
	"io"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Okabe and Ito's vermilion, blue and green, and a grey, for the policies in order.
var (
	colors = []color.NRGBA{{0xd5, 0x5e, 0, 0xff}, {0, 0x72, 0xb2, 0xff}, {0, 0x9e, 0x73, 0xff}, {0x88, 0x88, 0x88, 0xff}}
	black  = color.NRGBA{A: 0xff}
	dashes = []vg.Length{4, 3}
)

const width, boundsHeight, tracksHeight = 720, 220, 380

func drawEncounter(w io.Writer, runs []*run) error {
	plot.DefaultFont = font.Font{Typeface: "Liberation", Variant: "Sans"}
	canvas := vgsvg.New(width, boundsHeight+tracksHeight)
	page := draw.New(canvas)
	page.FillPolygon(color.White, []vg.Point{{}, {X: width}, page.Max, {Y: page.Max.Y}})

	whole, near := bounds("Bounds of head_on", runs), bounds("The first 35 s, near zero", runs)
	whole.X.Tick.Marker, whole.Y.Tick.Marker = plot.TickerFunc(tens), plot.TickerFunc(tens)
	whole.Y.Max += 2 // room for the marks
	near.X.Max, near.Y.Min, near.Y.Max = 35, -0.4, 0.5
	whole.Draw(draw.Crop(page, 8, -width/2-8, tracksHeight, -8))
	near.Draw(draw.Crop(page, width/2+8, -8, tracksHeight, -8))

	below := draw.Crop(page, 8, -8, 8, -boundsHeight-12)
	chart := tracks(runs)
	equalScales(chart, below)
	chart.Draw(below)
	_, err := canvas.WriteTo(w)
	return err
}

func bounds(title string, runs []*run) *plot.Plot {
	p := newPlot(title, "time (s)", "robustness")
	for i, r := range runs {
		if r.evasion < 0 || r.policy == "planning" { // which has another spec
			continue
		}
		c := colors[i%len(colors)]
		outline := slices.Clone(r.upper)
		slices.Reverse(outline)
		band := &plotter.Polygon{XYs: []plotter.XYs{append(outline, r.lower...)}, Color: color.NRGBA{c.R, c.G, c.B, 0x40}}
		// The mark goes on the bound that set off the evasion.
		mark := r.lower[r.evasion]
		if mark.Y <= 0 {
			mark = r.upper[r.evasion]
		}
		p.Add(band, line(r.lower, c, nil), line(r.upper, c, nil), marks(c, draw.CircleGlyph{}, mark))
	}
	zero := line(plotter.XYs{{X: p.X.Min}, {X: p.X.Max}}, black, dashes)
	zero.Width = 0.6
	p.Add(zero)
	return p
}

func tracks(runs []*run) *plot.Plot {
	p := newPlot("Tracks", "x (m)", "y (m)")
	longest := slices.MaxFunc(runs, func(a, b *run) int { return len(a.vessel) - len(b.vessel) })
	other := line(longest.vessel, black, nil)
	p.Add(other, marks(black, draw.BoxGlyph{}, longest.vessel[0], longest.ego[0]))
	p.Legend.Add("other vessel", other)
	for i, r := range runs {
		c := colors[i%len(colors)]
		track, at := line(r.ego, c, nil), r.closest()
		if r.evasion < 0 {
			track.Dashes = dashes
		} else {
			p.Add(marks(c, draw.CircleGlyph{}, r.ego[r.evasion]))
		}
		p.Add(track, line(plotter.XYs{r.ego[at], r.vessel[at]}, c, []vg.Length{1, 2}))
		p.Legend.Add("ego, "+r.policy, track)
	}
	p.Legend.Add("start", marks(black, draw.BoxGlyph{}))
	p.Legend.Add("evasion begins", marks(black, draw.CircleGlyph{}))
	p.Legend.Add("closest approach", line(nil, black, []vg.Length{1, 2}))
	p.Legend.Left, p.Legend.Padding = true, 3
	return p
}

// closest returns the tick of the closest approach.
func (r *run) closest() (at int) {
	distance := func(i int) float64 { return math.Hypot(r.ego[i].X-r.vessel[i].X, r.ego[i].Y-r.vessel[i].Y) }
	for i := range r.ego {
		if distance(i) < distance(at) {
			at = i
		}
	}
	return at
}

// equalScales widens p's ranges until a metre is as long on both axes.
func equalScales(p *plot.Plot, c draw.Canvas) {
	size := p.DataCanvas(c).Size()
	scale := 1.05 * max((p.X.Max-p.X.Min)/float64(size.X), (p.Y.Max-p.Y.Min)/float64(size.Y))
	for axis, length := range map[*plot.Axis]vg.Length{&p.X: size.X, &p.Y: size.Y} {
		middle, half := (axis.Min+axis.Max)/2, scale*float64(length)/2
		axis.Min, axis.Max = middle-half, middle+half
	}
}

// tens puts a tick at each multiple of ten.
func tens(least, most float64) (ticks []plot.Tick) {
	for n := int(math.Ceil(least / 10)); n <= int(math.Floor(most/10)); n++ {
		ticks = append(ticks, plot.Tick{Value: float64(10 * n), Label: strconv.Itoa(10 * n)})
	}
	return ticks
}

func newPlot(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	return p
}

func line(points plotter.XYs, c color.Color, dashes []vg.Length) *plotter.Line {
	return &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: c, Width: 1.4, Dashes: dashes}}
}

func marks(c color.Color, shape draw.GlyphDrawer, points ...plotter.XY) *plotter.Scatter {
	return &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: c, Radius: 4, Shape: shape}}
}
