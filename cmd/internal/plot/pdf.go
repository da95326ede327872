package plot

import (
	"image/color"
	"io"
	"slices"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/vg"
)

// A pdfSurface draws with the library under gonum/plot's PDF backend. That
// backend itself garbles all text but ASCII and stamps each file with the time.
type pdfSurface struct{ *fpdf.Fpdf }

func writePDF(w io.Writer, face *typeface, figures []*Figure) error {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: figureWidth, Ht: figureHeight}})
	doc.SetCatalogSort(true)
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	doc.AddUTF8FontFromBytes("sans", "", slices.Clone(liberationsansregular.TTF)) // subsetting writes to it
	doc.SetFont("sans", "", labelSize)
	doc.SetLineJoinStyle("round")
	for _, f := range figures {
		doc.AddPage()
		f.draw(page{pdfSurface{doc}, face})
	}
	return doc.Output(w)
}

func (s pdfSurface) trace(points []vg.Point) {
	s.MoveTo(points[0].X.Points(), figureHeight-points[0].Y.Points())
	for _, p := range points[1:] {
		s.LineTo(p.X.Points(), figureHeight-p.Y.Points())
	}
}

func (s pdfSurface) fill(c color.RGBA, points ...vg.Point) {
	s.SetFillColor(int(c.R), int(c.G), int(c.B))
	s.trace(points)
	s.DrawPath("F")
}

func (s pdfSurface) stroke(p pen, points ...vg.Point) {
	s.SetDrawColor(int(p.color.R), int(p.color.G), int(p.color.B))
	s.SetLineWidth(p.width.Points())
	var dashes []float64
	if p.dash > 0 {
		dashes = []float64{p.dash.Points(), p.dash.Points()}
	}
	s.SetDashPattern(dashes, 0)
	s.trace(points)
	s.DrawPath("D")
}

func (s pdfSurface) write(at vg.Point, size vg.Length, upward bool, text string) {
	x, y := at.X.Points(), figureHeight-at.Y.Points()
	s.SetFontSize(size.Points())
	s.SetFillColor(0, 0, 0)
	if upward {
		s.TransformBegin()
		defer s.TransformEnd()
		s.TransformRotate(90, x, y)
	}
	s.Text(x, y, text)
}
