package plot

import (
	"fmt"
	"image/color"
	"math"
	"strconv"
	"strings"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"

	"github.com/pacstl/pacstl/internal/text"
)

// The colours are Okabe and Ito's, and tints of them. Shapes and dashes repeat
// whatever a colour says.
var (
	black     = color.RGBA{0, 0, 0, 255}
	white     = color.RGBA{255, 255, 255, 255}
	grey      = color.RGBA{120, 120, 120, 255}
	paleGrey  = color.RGBA{228, 228, 228, 255}
	blue      = color.RGBA{0, 114, 178, 255}
	skyBlue   = color.RGBA{86, 180, 233, 255}
	paleBlue  = color.RGBA{196, 229, 247, 255}
	green     = color.RGBA{0, 158, 115, 255}
	paleGreen = color.RGBA{204, 236, 227, 255}
	orange    = color.RGBA{230, 159, 0, 255}
	vermilion = color.RGBA{213, 94, 0, 255}
	paleRed   = color.RGBA{252, 241, 232, 255}
	purple    = color.RGBA{204, 121, 167, 255}
)

type pen struct {
	color       color.RGBA
	width, dash vg.Length
}

// A surface is what a file format must offer. Its origin is at the bottom left.
//
// The axes are drawn here, on gonum/plot's canvases, since its root package would
// link twelve fonts and parse them at the start of every command.
type surface interface {
	fill(c color.RGBA, points ...vg.Point)
	stroke(p pen, points ...vg.Point)
	write(at vg.Point, size vg.Length, upward bool, text string)
}

type vgSurface struct {
	vg.Canvas
	face *typeface
}

func pathOf(points []vg.Point) (path vg.Path) {
	path.Move(points[0])
	for _, p := range points[1:] {
		path.Line(p)
	}
	return path
}

func (s vgSurface) fill(c color.RGBA, points ...vg.Point) {
	s.SetColor(c)
	s.Fill(pathOf(points))
}

func (s vgSurface) stroke(p pen, points ...vg.Point) {
	s.SetColor(p.color)
	s.SetLineWidth(p.width)
	if s.SetLineDash(nil, 0); p.dash > 0 {
		s.SetLineDash([]vg.Length{p.dash, p.dash}, 0)
	}
	s.Stroke(pathOf(points))
}

func (s vgSurface) write(at vg.Point, size vg.Length, upward bool, text string) {
	s.SetColor(black)
	if upward {
		s.Push()
		defer s.Pop()
		s.Rotate(math.Pi / 2)
		at = vg.Point{X: at.Y, Y: -at.X}
	}
	s.FillString(s.face.sized(size), at, text)
}

// A typeface is the font of all text.
type typeface struct {
	font    *opentype.Font
	borrows bool // the viewer will find the letters that the font lacks
}

func loadTypeface() (*typeface, error) {
	f, err := opentype.Parse(liberationsansregular.TTF)
	if err != nil {
		return nil, fmt.Errorf("reading the plots' font: %w", err)
	}
	return &typeface{font: f}, nil
}

func (t *typeface) sized(size vg.Length) font.Face {
	return font.Face{Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Face: t.font}
}

// glyph returns r as it can be shown, as an escape if need be, and its width.
func (t *typeface) glyph(r rune, size vg.Length) (string, vg.Length) {
	face, s := t.sized(size), string(r)
	if index, err := t.font.GlyphIndex(nil, r); err != nil || index == 0 {
		if t.borrows && unicode.IsGraphic(r) {
			return s, size
		}
		s = strings.Trim(strconv.QuoteRuneToASCII(r), "'")
	}
	return s, face.Width(s)
}

// fit returns s as it can be shown in that much room, and its width.
func (t *typeface) fit(s string, size, room vg.Length) (string, vg.Length) {
	var shown, cut string
	var width, cutWidth vg.Length
	for _, r := range text.Printable(s) {
		if width+size <= room {
			cut, cutWidth = shown+"…", width+size
		}
		glyph, w := t.glyph(r, size)
		if shown, width = shown+glyph, width+w; width > room {
			return cut, cutWidth
		}
	}
	return shown, width
}

// A page is a surface with a font.
type page struct {
	surface
	*typeface
}

// How much of a text lies before the point where it is put.
const (
	flushLeft  = 0
	centred    = 0.5
	flushRight = 1
)

func (p page) text(at vg.Point, size, room, align vg.Length, s string) {
	s, width := p.fit(s, size, room)
	p.write(vg.Point{X: at.X - align*width, Y: at.Y}, size, false, s)
}

// outline strokes a polygon. Even one of no size leaves a dot.
func (p page) outline(pen pen, points ...vg.Point) {
	var x, y extent
	for _, at := range points {
		x.add(at.X.Points())
		y.add(at.Y.Points())
	}
	if max(x.half(), y.half()) < pen.width.Points()/2 {
		p.fill(pen.color, regular(points[0], 1.5*pen.width, 8, 0)...)
		return
	}
	p.stroke(pen, append(points[:len(points):len(points)], points[0])...)
}

// regular returns the corners of a regular polygon, the first at that angle.
func regular(centre vg.Point, radius vg.Length, corners int, angle float64) []vg.Point {
	points := make([]vg.Point, corners)
	for i := range points {
		sin, cos := math.Sincos(angle + 2*math.Pi*float64(i)/float64(corners))
		points[i] = centre.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(radius))
	}
	return points
}

func corners(x0, y0, x1, y1 vg.Length) []vg.Point {
	return []vg.Point{{X: x0, Y: y0}, {X: x1, Y: y0}, {X: x1, Y: y1}, {X: x0, Y: y1}}
}

func (s side) color() color.RGBA { return [...]color.RGBA{orange, purple, orange}[s] }

// marker draws ▼ for the lower bound, ▲ for the upper and ◆ for both.
func (p page) marker(s side, at vg.Point) {
	shape := [...][]vg.Point{regular(at, 4.5, 3, -math.Pi/2), regular(at, 4.5, 3, math.Pi/2), regular(at, 4, 4, 0)}[s]
	p.fill(s.color(), shape...)
	p.outline(pen{color: black, width: 0.6}, shape...)
}
