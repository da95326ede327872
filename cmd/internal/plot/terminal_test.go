package plot

import (
	"strings"
	"testing"

	"github.com/mattn/go-runewidth"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/reach"
)

func textOf(b *Band, width int, style report.Style) string {
	var out strings.Builder
	if err := b.Text(&out, width, style); err != nil {
		panic(err)
	}
	return out.String()
}

func TestText(t *testing.T) {
	got := textOf(must(Robustness(t.Context(), subject("F[0, 1] (y >= 1)"), passing())), 36, report.Style{})
	const want = `
robustness of s
 inf ┤                       ▲▲▲▲▲▲▲
 1.5 ┤██████████████████████████████
     │██████████████████████████████
   1 ┤██████████████████████████████
     │██████████████████████████████
 0.5 ┤▀▀▀▀▀▀▀▀▀▀▀▀▀▀▀▀▀▀▀▀▀▀▀███████
     │                       ███████
   0 ┼───────────────────────███████
     │                       ███████
-0.5 ┤                       ███████
     │                       ███████
  -1 ┤                       ███████
     │                       ▀▀▀▀▀▀▀
     └┬──────────────*─────────────┬
      0              1             2
                   time
* lower bound arises at t = 1
* upper bound arises at t = 1
`
	if got != want[1:] {
		t.Errorf("got\n%s", got)
	}
}

func TestTextKeepsEverySpike(t *testing.T) {
	const n = 1_000_000
	times := count(n)
	for _, spike := range []int{0, 654_321, n - 1} {
		values := make([]float64, n)
		values[spike] = 10
		top := []rune(strings.Split(textOf(bandOf(times, values, values), 46, report.Style{}), "\n")[1])
		if want := "  10 ┤" + strings.Repeat(" ", spike*40/n) + "█"; string(top) != want {
			t.Errorf("the top row is %q, want %q", string(top), want)
		}
	}
}

func TestTextShowsTheSignOfASmallValue(t *testing.T) {
	for value, want := range map[float64]string{1e-9: "┼▀", 0: "┼▀", -1e-9: "┼▄"} {
		b := bandOf(count(2), []float64{value, -100}, []float64{value, 100})
		if b.aroundZero = true; !strings.Contains(textOf(b, 40, report.Style{}), want) {
			t.Errorf("%v is not drawn as %s:\n%s", value, want, textOf(b, 40, report.Style{}))
		}
	}
}

func TestTextFitsAndShowsEveryStep(t *testing.T) {
	check := func(b *Band) {
		t.Helper()
		for _, width := range []int{16, 25, 80} {
			text := textOf(b, width, report.Style{})
			for line := range strings.Lines(text) {
				if runewidth.StringWidth(line) > width {
					t.Fatalf("wider than %d:\n%s", width, text)
				}
			}
			if strings.Count(text, "\n") > 26 || !strings.ContainsAny(text, "█▀▄▲▼") || strings.Contains(text, "NaN") {
				t.Fatalf("%v at %v:\n%s", b.lower, b.clock.times, text)
			}
		}
	}
	for _, a := range extremes {
		check(bandOf(count(1), []float64{a}, []float64{a}))
		for _, b := range extremes {
			check(bandOf(count(2), []float64{a, b}, []float64{a, b}))
			if tube, err := reach.NewTrace(nil, []float64{a, b}, count(2)); err == nil {
				check(Range("高さ高さ高さ高さ高さ", tube, tube.Times(), count(2), count(2)))
			}
		}
	}
}

func TestTextHasEscapesOnlyFromItsStyle(t *testing.T) {
	b := Range("x\x1b[31m", passing(), count(3), count(3), count(3))
	if strings.Contains(textOf(b, 80, report.Style{}), "\x1b") || !strings.Contains(textOf(b, 80, report.Style{Color: true}), "\x1b[2m") {
		t.Error("escapes do not follow the style")
	}
}
