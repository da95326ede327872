package files_test

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/reach/files"
)

// TestALogReadsAlikeInEveryFormat has two signals at different rates, and an event at t = 1.
func TestALogReadsAlikeInEveryFormat(t *testing.T) {
	type o = files.Options
	for _, content := range []string{
		"t,x,y\n0,1,5\n0.5,,7\n1,2,\n1,4,\n2,6,8\n",
		`{"t":0,"x":1,"y":5} {"t":0.5,"y":7} {"t":1,"x":2,"y":null} {"t":1,"x":4} {"t":2,"x":6,"y":8}`,
		`{"t": [0, 0.5, 1, 1, 2], "x": [1, null, 2, 4, 6], "y": [5, 7, NaN, null, 8]}`,
		`{"names": ["t", "x", "y"], "data": [[0, 1, 5], [0.5, null, 7], [1, 2, null], [1, 4, null], [2, 6, 8]]}`,
		`{"t_x": [0, 1, 1, 2], "x": [1, 2, 4, 6], "t_y": [0, 0.5, 2], "y": [5, 7, 8]}`,
	} {
		runTextCases(t, []textCase{
			{content, o{Gaps: "hold", Repeated: "first"}, "[x y] [0 0.5 1 2] [[1 1 2 6] [5 7 7 8]]"},
			{content, o{Gaps: "hold", Repeated: "last"}, "[x y] [0 0.5 1 2] [[1 1 4 6] [5 7 7 8]]"},
			{content, o{Gaps: "hold", Repeated: "range"}, "[x y] [0 0.5 1 2] {box [1 5] [1 5]} {box [1 7] [1 7]} {box [2 7] [4 7]} {box [6 8] [6 8]}"},
			{content, o{Gaps: "hold", Repeated: "last", Resample: 0.75}, "[x y] [0 0.75 1.5] [[1 1 4] [5 7 7]]"},
			{content, o{Gaps: "hold", Repeated: "last", Resample: 0.75, Interpolate: "linear"}, "[x y] [0 0.75 1.5] [[1 2.5 5] [5 7 7.5]]"},
			{content, o{Gaps: "hold"}, `[y] [0 0.5 1 2] [[5 7 7 8]]; without x (…the time 1 repeats, with another value of "x"; --repeated first…`},
			{content, o{Repeated: "last"}, "…without y (…--gaps hold…"},
			{content, o{Resample: 1e-9, Gaps: "hold"}, "error: f: --resample would make 2e+09 steps…"},
		})
	}
}

func TestPreparingLogs(t *testing.T) {
	wide := "t"
	for j := range 2000 {
		wide += ",x" + strconv.Itoa(j)
	}
	wide += "\n0" + strings.Repeat(",1", 2000)
	type o = files.Options
	runTextCases(t, []textCase{
		{"t,x\n0,1\n1,2\n1,2\n", o{}, "[x] [0 1] [[1 2]]"},
		{"t,x,y\n0,1,\n1,2,3\n", o{Gaps: "hold"}, `[x] [0 1] [[1 2]]; without y (f: line 2: "y" has no value yet…`},
		{"t,a\n0,3\n1,-3\n", o{Angles: list("a")}, "[a] [0 1] [[3 3.28318530717958…"},
		{"t,a\n0,3\n1,-3\n", o{Angles: list("a"), Resample: 0.5, Interpolate: "linear"}, "[a] [0 0.5 1] [[3 3.14159265358979…"},
		{"t,a\n0,3\n", o{Angles: list("b")}, `error: f: --angles names "b", but there are only a`},
		{wide, o{Signals: list("x7")}, "[x7] [0] [[1]]"},
		{wide, o{Signals: list("x7,z")}, "[x0 x1 …"},
		{`[{"t": 0, "point": [1]}, {"t": 1, "point": [3]}]`, o{Resample: 0.5, Interpolate: "linear"}, "[] [0 0.5 1] [[1 2 3]]"},
		{`[{"t": 0, "point": [1]}, {"t": 0, "point": [3]}]`, o{Repeated: "last"}, "[] [0] [[3]]"},
		{`[{"t": 0, "lower": [1], "upper": [2]}]`, o{Resample: 1}, "[] [0] {box [1] [2]}; notice: …leave a tube of sets as it is"},
		{"run,t,x\n0,0,1\n1,0,2\n", o{Repeated: "last"}, `error: f: line 3: the time repeats; column "run" suggests several runs…`},
		{"t,x\n0,1\n", o{Gaps: "zero"}, `error: --gaps is "zero"; it must be hold`},
		{"t,x\n0,1\n", o{Resample: math.NaN()}, "error: --resample is NaN…"},
	})
}

func TestASecondClockIsNotTakenForTheFirst(t *testing.T) {
	type o = files.Options
	runTextCases(t, []textCase{
		{"t,x,t,y\n0,1,0,4\n1,2,10,5\n", o{}, `[x…; without y (f: line 3: column "y" follows column 3, which has other times…`},
		{"t,x,t.1,y\n0,1,0,4\n1,2,10,5\n", o{TimeColumn: "t.1"}, "[t y] [0 10] [[0 1] [4 5]]; without x…"},
		{"t,x,t,y\n0,1,0,4\n1,2,1,5\n", o{}, "[x t y] [0 1] [[1 2] [0 1] [4 5]]"},
		{"t,x,t2,y\n0,1,0,4\n1,2,10,5\n", o{}, "…notice: f: all signals are put on the times in \"t\"…--time-column t2"},
		{`{"a.t": [0, 1], "a.x": [1, 2], "b.t": [0, 10], "b.y": [4, 5]}`, o{}, `[a.x] [0 1] [[1 2]]; without b.y (…--time-column b.t…`},
		{`{"a.t": [0, 1], "a.x": [1, 2], "b.t": [0, 10], "b.y": [4, 5]}`, o{TimeColumn: "b.t"}, `[b.y] [0 10] [[4 5]]; without a.x…`},
		{`{"t": [0, 1], "x": [1, 2], "b.t": [0, 10], "b.y": [4, 5]}`, o{}, `[x] [0 1] [[1 2]]; without b.y…`},
		{`{"t": [0, 1], "x": [1, 2], "t2": [0, 10], "y": [4, 5]}`, o{}, "…notice: …--time-column t2"},
		{`{"dt": 20, "x": [1, 2]}`, o{TimeUnit: "ms"}, "[x] [0 0.02] [[1 2]]"},
		{"x\n1\n2\n", o{Dt: 20, TimeUnit: "ms"}, "[x] [0 20] [[1 2]]; notice: f: --time-unit does not apply to --dt…"},
	})
}

func TestFloat32TimesGoBackOnTheirGrid(t *testing.T) {
	for _, rate := range []float64{10, 30, 50, 100, 1000} {
		step := float32(1 / rate)
		for name, next := range map[string]func(i int, last float32) float32{
			"product":  func(i int, _ float32) float32 { return float32(i) * step },
			"quotient": func(i int, _ float32) float32 { return float32(i) / float32(rate) },
			"sum":      func(_ int, last float32) float32 { return last + step },
		} {
			for _, bits := range []int{32, 64} { // written short, or in full
				cells, want := []string{"0"}, []float64{0}
				for i, time := 1, float32(0); i <= 200; i++ {
					time = next(i, time)
					cells, want = append(cells, strconv.FormatFloat(float64(time), 'f', -1, bits)), append(want, float64(i)/rate)
				}
				for _, content := range []string{
					"t,x\n" + strings.Join(cells, ",1\n") + ",1\n",
					`{"t":` + strings.Join(cells, `,"x":1}{"t":`) + `,"x":1}`,
					fmt.Sprintf(`{"t": [%s], "x": [%[1]s]}`, strings.Join(cells, ",")),
				} {
					trace, err := files.DecodeTube("f", []byte(content), files.Options{})
					if err != nil || !slices.EqualFunc(trace.Times(), want, func(a, b float64) bool { return math.Abs(a-b) < 1e-6/rate }) {
						t.Errorf("%s at %v Hz in %d bits: %.300s", name, rate, bits, brief(trace, err))
					}
				}
			}
		}
	}
	// These are float32 values by chance, or jitter that was measured.
	for _, times := range []string{"0 1000001 2000000 3000002", "0 0.0009765625 100.0009765625", "0 0.1001 0.2 0.3", "1000 1000.100012 1000.2"} {
		trace, err := files.DecodeTube("f", []byte("t,x\n"+strings.ReplaceAll(times, " ", ",1\n")+",1\n"), files.Options{})
		for i, cell := range strings.Fields(times) {
			if want, _ := strconv.ParseFloat(cell, 64); err != nil || trace.Times()[i] != want {
				t.Errorf("%s became %s", times, brief(trace, err))
			}
		}
	}
}

func TestInputsAreLookedUpAndNotResampled(t *testing.T) {
	path := save(t, t.TempDir(), "f", "t,u\n0,1\n2,3\n")
	for between, o := range map[string]files.Options{"": {Names: list("a,b,c"), Angles: list("psi")}, "hold": {Gaps: "hold"}, "linear": {Resample: 0.5, Interpolate: "linear"}} {
		inputs, err := files.ReadInputs(path, o)
		if expect(t, between, brief(inputs, err), "[u] [0 2] [[1 3]]"); err == nil && open(inputs).Between != between {
			t.Errorf("between rows: %q, want %q", open(inputs).Between, between)
		}
	}
}

func TestSamplesRememberACutAndAUnit(t *testing.T) {
	path := save(t, t.TempDir(), "f", "run,t_ms,x\n0,0,1\n0,10,2\n1,0,3\n1,10,4\n")
	if openSamples(t, path, files.Options{FirstSteps: 2}).Layout().Preparation.Cut {
		t.Error("runs that were kept whole count as cut")
	}
	for _, name := range []string{"a.npz", "a.csv"} {
		copy := filepath.Join(t.TempDir(), name)
		if err := files.WriteSamples(t.Context(), copy, openSamples(t, path, files.Options{FirstSteps: 1})); err != nil {
			t.Fatal(err)
		}
		if l := openSamples(t, copy, files.Options{}).Layout(); l.TimeUnit != "ms" || l.Preparation.Cut != (name == "a.npz") {
			t.Errorf("%s comes back as %+v", name, l)
		}
	}
}

func TestModelicaResults(t *testing.T) {
	expect(t, "all", brief(files.ReadTube(foreign+"modelica-transposed.mat", files.Options{})),
		"[body.T der(body.T) minus mass pull] [0 0.5 1] [[0 2 3] [4 5 6] [0 -2 -3] [1.5 1.5 1.5] [-1.5 -1.5 -1.5]]; without ramp (…other times…")
}
