package plot

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/pacstl/pacstl/internal/atomicfile"
	"github.com/pacstl/pacstl/internal/text"
)

const (
	pngDPI  = 144 // two pixels a point: sharp on a dense screen
	pngRows = 50  // an image must fit in memory, and viewers stop at 32,768 pixels
)

type writer func(io.Writer, *typeface, []*Figure) error

func writerFor(path string) (writer, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".svg":
		return writeSVG, nil
	case ".png":
		return writePNG, nil
	case ".pdf":
		return writePDF, nil
	}
	return nil, fmt.Errorf("cannot plot to %s: the name must end in .svg, .png or .pdf", text.Quote(path))
}

// CheckName returns an error unless path names a format that Save writes.
func CheckName(path string) error {
	_, err := writerFor(path)
	return err
}

// Save writes figures to path, in the format that its extension
// names: a row each in SVG and PNG, and a page each in PDF. The same figures
// give the same bytes.
func Save(path string, figures ...*Figure) error {
	write, err := writerFor(path)
	if err != nil {
		return err
	}
	if len(figures) == 0 {
		return errors.New("there is nothing to plot")
	}
	face, err := loadTypeface()
	if err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error { return write(w, face, figures) })
}

// stack draws figures one under the other.
func stack(c vg.Canvas, face *typeface, figures []*Figure) {
	for i, f := range figures {
		c.Push()
		c.Translate(vg.Point{Y: figureHeight * vg.Length(len(figures)-1-i)})
		f.draw(page{vgSurface{c, face}, face})
		c.Pop()
	}
}

func writeSVG(w io.Writer, face *typeface, figures []*Figure) error {
	c := vgsvg.New(figureWidth, figureHeight*vg.Length(len(figures)))
	face.borrows = true
	stack(c, face, figures)
	var svg bytes.Buffer
	if _, err := c.WriteTo(&svg); err != nil {
		return err
	}
	// vgsvg names one font, and a viewer that lacks it would fall back on a serif.
	// These have the same widths. A user's text cannot match, as its quotes are escaped.
	const family = `style="font-family:Liberation Sans`
	_, err := w.Write(bytes.ReplaceAll(svg.Bytes(), []byte(family), []byte(family+",Arial,Helvetica,sans-serif")))
	return err
}

func writePNG(w io.Writer, face *typeface, figures []*Figure) error {
	if len(figures) > pngRows {
		return fmt.Errorf("a PNG holds at most %d specs, not %d: choose some with --spec, or plot to PDF", pngRows, len(figures))
	}
	c := vgimg.NewWith(vgimg.UseWH(figureWidth, figureHeight*vg.Length(len(figures))), vgimg.UseDPI(pngDPI))
	stack(c, face, figures)
	_, err := vgimg.PngCanvas{Canvas: c}.WriteTo(w)
	return err
}
