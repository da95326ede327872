package prepare

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

var gap = math.NaN()

// transcript pushes rows, each a time and its values. A slash follows what each row gives.
func transcript(s *Steps, rows [][]float64) string {
	var out strings.Builder
	drain := func() {
		for t, lo, hi, ok := s.Next(); ok; t, lo, hi, ok = s.Next() {
			fmt.Fprint(&out, "(", t)
			for j, x := range lo {
				switch {
				case IsUnknown(x):
					out.WriteString(" ?")
				case IsConflict(x):
					out.WriteString(" !")
				case x < hi[j]:
					fmt.Fprintf(&out, " %.4g:%.4g", x, hi[j])
				default:
					fmt.Fprintf(&out, " %.4g", x)
				}
			}
			out.WriteString(")")
		}
	}
	for _, r := range rows {
		if s.Push(r[0], r[1:], r[1:]) != nil {
			out.WriteString("error")
		}
		drain()
		out.WriteString("/")
	}
	s.End()
	drain()
	return out.String()
}

func TestRules(t *testing.T) {
	event := [][]float64{{0, 1}, {0, 1}, {1, 2}, {1, 5}, {2, 3}}
	rates := [][]float64{{0, 1, gap}, {1, gap, 5}, {1, 2, gap}, {2, gap, 6}}
	uneven := [][]float64{{0.1, 0}, {0.35, 5}, {0.4, 6}, {0.45, 9}}
	for _, c := range []struct {
		rules Rules
		rows  [][]float64
		want  string
	}{
		{Rules{}, event, "//(0 1)//(1 !)/(2 3)"},
		{Rules{Live: true}, event, "(0 1)//(1 2)/error/(2 3)/"},
		{Rules{Live: true, Repeated: "first"}, event, "(0 1)//(1 2)//(2 3)/"},
		{Rules{Live: true, Repeated: "last"}, event, "//(0 1)//(1 5)/(2 3)"},
		{Rules{Repeated: "range"}, event, "//(0 1)//(1 2:5)/(2 3)"},
		{Rules{}, rates, "/(0 1 NaN)//(1 2 5)/(2 NaN 6)"},
		{Rules{Live: true, Gaps: "hold"}, rates, "/(0 1 ?)/(1 2 5)//(2 2 6)"},
		{Rules{Live: true, Gaps: "hold"}, [][]float64{{0, 1}, {1, gap, 2}, {0.5, 9, 9}}, "(0 1)//error/(1 1 2)"},
		{Rules{Live: true, Resample: 0.1}, uneven, "(0.1 0)/(0.2 0)(0.3 0)/(0.4 6)//"},
		{Rules{Live: true, Resample: 0.1, Interpolate: "linear"}, uneven, "(0.1 0)/(0.2 2)(0.3 4)/(0.4 6)//"},
		{Rules{Live: true, Resample: 1}, [][]float64{{1e17, 0}, {0, 1}, {1e9, 2}, {1, 3}}, "error/(0 1)/error/(1 3)/"},
	} {
		s := New(c.rules)
		for range 2 {
			if got := transcript(s, c.rows); got != c.want {
				t.Errorf("%+v on %v:\ngot  %s\nwant %s", c.rules, c.rows, got, c.want)
			}
			s.Reset()
		}
	}
}

func TestAnglesAreUnwrappedBeforeAllElse(t *testing.T) {
	s := New(Rules{Repeated: "range", Gaps: "hold"})
	s.Angle(0)
	got := transcript(s, [][]float64{{0, 3.1, 3.1}, {0, -3.1, -3.1}, {1, gap, 0}, {2, -3, -3}, {3, -1, 0}, {4, 1, 0}})
	if want := "//(0 3.1:3.183 -3.1:3.1)/(1 3.1:3.183 0)/(2 3.283 -3)/(3 5.283 0)/(4 7.283 0)"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestADiscardedFirstRowAddsNoTurn(t *testing.T) {
	s := New(Rules{Repeated: "last"})
	s.Angle(0)
	if got, want := transcript(s, [][]float64{{0, 3.1}, {0, -3.1}, {1, 3}}), "//(0 -3.1)/(1 -3.283)"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestLiveStepsAreThoseOfAFile(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		rules := Rules{Gaps: []string{"", "hold"}[r.IntN(2)], Repeated: []string{"first", "last", "range"}[r.IntN(3)],
			Resample: float64(r.IntN(3)) * 0.3, Interpolate: []string{"hold", "linear"}[r.IntN(2)]}
		rows, now := make([][]float64, 8), 0.0
		for i := range rows {
			now += float64(r.IntN(3)) / 4
			rows[i] = []float64{now, []float64{gap, 1, 2}[r.IntN(3)], []float64{gap, 3, 4}[r.IntN(3)]}
		}
		want := strings.ReplaceAll(transcript(New(rules), rows), "/", "")
		rules.Live = true
		if got := strings.ReplaceAll(transcript(New(rules), rows), "/", ""); got != want {
			t.Fatalf("%+v on %v:\nlive %s\nfile %s", rules, rows, got, want)
		}
	}
}
