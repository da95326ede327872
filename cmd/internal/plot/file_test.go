package plot

import (
	"bytes"
	"encoding/xml"
	"image/color"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func saved(t *testing.T, name string, figures ...*Figure) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := Save(path, figures...); err != nil {
		t.Fatal(err)
	}
	return must(os.ReadFile(path))
}

// svgTexts checks that svg is XML of shapes and text, and returns the texts.
func svgTexts(t *testing.T, svg []byte) (texts []string) {
	t.Helper()
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			return texts
		}
		switch token := must(token, err).(type) {
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "g", "path", "text"}, token.Name.Local) {
				t.Errorf("the SVG has an element %s", token.Name.Local)
			}
		case xml.CharData:
			texts = append(texts, string(token))
		}
	}
}

func TestSVGLabels(t *testing.T) {
	svg := saved(t, "a.svg", figureOf(t, "G (y <= 3)", passing()), figureOf(t, "F (x >= 9)", passing()))
	texts := svgTexts(t, svg)
	for _, want := range []string{
		"s is true at t = 0, with robustness [0.5, 1.5], from y <= 3",
		"s is false at t = 0, with robustness [-1.2, -0.8], from x >= 9",
		"time", "robustness", "x", "y", "lower bound arises at t = 1", "upper witness: 8.2 at t = 2", "lower witness: (4, 2.5) at t = 1",
	} {
		if !slices.Contains(texts, want) {
			t.Errorf("no text %q", want)
		}
	}
	if n := bytes.Count(svg, []byte("<text")); bytes.Count(svg, []byte("sans-serif")) != n {
		t.Error("some text has no font to fall back on")
	}
}

func TestNamesStayText(t *testing.T) {
	for name, want := range map[string]string{
		`</text><b a="&">`:  `</text><b a="&">`,
		`$\frac{ (%s) \`:    `$\frac{ (%s) \`,
		"θ 高さ 😀":            "θ 高さ 😀",
		"a\x00\n\xff\uffff": `a\x00\n\xff\uffff`,
	} {
		f := Range(name, passing(), count(3), count(3), count(3)).Figure()
		if texts := svgTexts(t, saved(t, "a.svg", f)); !slices.Contains(texts, want) {
			t.Errorf("%q is not among %q", want, texts)
		}
		must(png.Decode(bytes.NewReader(saved(t, "a.png", f))))
		if pdf := saved(t, "a.pdf", f); !bytes.HasSuffix(pdf, []byte("%%EOF\n")) {
			t.Errorf("%q: the PDF is cut short", name)
		}
	}
	face := must(loadTypeface())
	if got, _ := face.fit("θ高", labelSize, 100); got != `θ\u9ad8` {
		t.Errorf("a letter that the font lacks is shown as %q", got)
	}
	if got, width := face.fit(strings.Repeat("long", 1000), labelSize, 100); width > 100 || !strings.HasSuffix(got, "…") {
		t.Errorf("a long name is shown as %q, %v wide", got, width)
	}
}

func TestPNGHasARowForEachFigure(t *testing.T) {
	f := figureOf(t, "G (y <= 3)", passing())
	image := must(png.Decode(bytes.NewReader(saved(t, "a.PNG", f, f))))
	_, frame := record(f, 2)
	at := frame.at(4, 1.7) // inside the middle ball
	for row := range 2 {
		if got := color.RGBAModel.Convert(image.At(int(2*at.X), 2*figureHeight*(row+1)-int(2*at.Y))); got != paleBlue {
			t.Errorf("in row %d the set is %v", row, got)
		}
	}
}

func TestPDFHasAPageForEachFigure(t *testing.T) {
	f := figureOf(t, "G (y <= 3)", passing())
	if n := bytes.Count(saved(t, "a.pdf", f, f, f), []byte("/Type /Page\n")); n != 3 {
		t.Errorf("got %d pages", n)
	}
}

func TestSameBytesEveryTime(t *testing.T) {
	for _, name := range []string{"a.svg", "a.png", "a.pdf"} {
		first := saved(t, name, figureOf(t, "G (x*y <= 9)", passing()))
		if !bytes.Equal(first, saved(t, name, figureOf(t, "G (x*y <= 9)", passing()))) {
			t.Errorf("%s differs", name)
		}
		if name == "a.pdf" && bytes.Count(first, []byte("D:19700101")) != 2 {
			t.Error("the PDF has the time of day")
		}
	}
}

func TestRefusalsLeaveNoFile(t *testing.T) {
	dir, f := t.TempDir(), figureOf(t, "true", passing())
	for name, figures := range map[string][]*Figure{"a.jpg": {f}, "svg": {f}, "a.svg": nil, "a.png": slices.Repeat([]*Figure{f}, pngRows+1)} {
		if Save(filepath.Join(dir, name), figures...) == nil {
			t.Errorf("saved %d figures to %s", len(figures), name)
		}
	}
	if left := must(os.ReadDir(dir)); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}
