package files_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
)

// briefRuns spells every run, once all have been read, and any error.
func briefRuns(t *testing.T, runs reach.Runs, err error, signals ...string) string {
	var all []reach.Run
	if err == nil {
		err = runs.Each(t.Context(), signals, func(run reach.Run) error { all = append(all, run); return nil })
	}
	var parts []string
	for _, run := range all {
		if parts = append(parts, brief(run.Trace, nil)); run.Unfinished {
			parts = append(parts, "unfinished")
		}
	}
	if err != nil {
		parts = append(parts, brief(nil, err))
	}
	return strings.Join(parts, " | ")
}

func runsIn(content string, o files.Options) (reach.Runs, error) {
	return files.OpenRunsFrom("f", strings.NewReader(content), int64(len(content)), o)
}

// TestRunsReadAlikeInEveryFormat has runs on clocks of their own, of which one ends early.
func TestRunsReadAlikeInEveryFormat(t *testing.T) {
	type o = files.Options
	for _, content := range []string{
		"run,t,x,y\na,0,1,7\na,0.5,2,7\na,2,5,7\nb,0,3,8\nb,1,4,8\n",
		"run,t,x,y\na,0,1,7\nb,0,3,8\na,0.5,2,7\na,2,5,7\nb,1,4,8\n",
		`{"run":1,"t":0,"x":1,"y":7} {"run":2,"t":0,"x":3,"y":8} {"run":1,"t":0.5,"x":2,"y":7} {"run":1,"t":2,"x":5,"y":7} {"run":2,"t":1,"x":4,"y":8}`,
		`{"t": [[0, 0.5, 2], [0, 1]], "x": [[1, 2, 5], [3, 4]], "y": [7, 8]}`,
		`{"t": [[0, 0.5, 2], [0, 1, null]], "x": [[1, 2, 5], [3, 4, 0]], "y": [[7, 7, 7], [8, 8, 0]]}`,
		`{"names": ["t", "x", "y"], "runs": [[[0, 1, 7], [0.5, 2, 7], [2, 5, 7]], [[0, 3, 8], [1, 4, 8]]]}`,
	} {
		runs, err := runsIn(content, o{})
		expect(t, content, briefRuns(t, runs, err), "[x y] [0 0.5 2] [[1 2 5] [7 7 7]] | [x y] [0 1] [[3 4] [8 8]]")
		if !strings.HasPrefix(content, `{"run"`) {
			expect(t, content, briefRuns(t, runs, err, "x"), "[x] [0 0.5 2] [[1 2 5]] | [x] [0 1] [[3 4]]")
		}
		runs, err = runsIn(content, o{AfterEnd: "hold", Columns: list("x")})
		expect(t, content, briefRuns(t, runs, err), "[x] [0 0.5 2] [[1 2 5]] | [x] [0 1 2] [[3 4 4]]")

		path := save(t, t.TempDir(), "f", content)
		expect(t, content, briefSamples(t, path, o{}), "error: …--resample…")
		expect(t, content, briefSamples(t, path, o{Resample: 1}), "error: …differ in length…--after-end hold…--first-steps 2…")
		expect(t, content, briefSamples(t, path, o{Resample: 1, AfterEnd: "hold", Interpolate: "linear"}), "{[x y] [0 1 2] 2 1 2} [[1 7 3 7 5 7] [3 8 4 8 4 8]]")
		if l := openSamples(t, path, o{Resample: 1, FirstSteps: 2}).Layout(); !l.Preparation.Cut || l.Preparation.Resample != 1 || len(l.Times) != 2 {
			t.Errorf("%s: the cut runs have %+v", content, l)
		}
	}
}

func TestLayoutsOfSamples(t *testing.T) {
	type o = files.Options
	for _, c := range []textCase{
		{"[[[1], [2]], [[3], [4]]]", o{Dt: 1}, "{[] [0 1] 1 1 2} [[1 2] [3 4]]"},
		{"[[1], [2]]\n[[3], [4]]\n", o{Dt: 1}, "{[] [0 1] 1 1 2} [[1 2] [3 4]]"},
		{"[[[1], [2, 3]], [[3], [4]]]", o{Dt: 1}, "error: …not an array of numbers…"},
		{`[[[1], ["a"]]]`, o{Dt: 1}, "error: …not an array of numbers…"},
		{`[{"t": [0, 1], "x": [5, 6]}, {"t": [0, 1], "x": [7, 8]}]`, o{}, "error: …one object with a list of runs for each signal…"},
		{`{"t": [[0, 1, 2], [0, 1, 2]], "x": [[4, 5, 6], [7, 8, 9]]}`, o{}, "{[x] [0 1 2] 1 1 2} [[4 5 6] [7 8 9]]"},
		{"[[[1], [2]], [[3", o{Dt: 1}, "error: …line 1: the JSON is cut short…"},
		{`{"dt": 1, "v": [[1, 2, 3], [4, 5, 6]]}`, o{}, "{[v] [0 1 2] 1 1 2} [[1 2 3] [4 5 6]]"},
		{`{"dt": 1, "v": [[1, 2, 3], [4, 5, 6]], "ref": [7, 8], "seed": [1, 2]}`, o{}, "{[v ref] [0 1 2] 2 1 2} [[1 7 2 7 3 7] [4 8 5 8 6 8]]; notice: …not used: seed…"},
		{`{"dt": 1, "names": ["v"], "X": [[[1]], [[2]]], "ref": [7, 8]}`, o{}, "{[v] [0] 1 1 2} [[1] [2]]; notice: …not used: ref…"},
		{`{"dt": 1, "names": ["v"], "X": [[[1]], [[2]]], "ref": [7, 8]}`, o{Signals: list("ref")}, "{[v ref] [0] 2 1 2} [[1 7] [2 8]]"},
		{`{"dt": 1, "v": [[1, 2, 3], [4, null, null]]}`, o{}, "error: …--after-end hold…"},
		{`{"dt": 1, "v": [[1, 2, 3], [4, null, null]]}`, o{AfterEnd: "hold"}, "{[v] [0 1 2] 1 1 2} [[1 2 3] [4 4 4]]"},
		{"run,step,x\n0,0,1\n0,1,2\n1,0,3\n1,1,4\n", o{Dt: 1}, "{[x] [0 1] 1 1 2} [[1 2] [3 4]]; notice: …step, which only counts the steps…"},
		{"run,step,x\n0,0,1\n0,1,2\n", o{Dt: 1, Signals: list("step")}, "{[step x] [0 1] 2 1 1} [[0 1 1 2]]"},
		{"run,t,x,y,z\n0,0,1,2,\n0,1,1,2,3\n", o{Signals: list("x")}, "{[x y] [0 1] 2 1 1} [[1 2 1 2]]"},
		{"run,t,h\na,0,3\na,2.1,0\nb,0,2\nb,0.2,-1\n", o{Resample: 1, AfterEnd: "hold"}, "{[h] [0 1 2 3] 1 1 2} [[3 3 3 0] [2 -1 -1 -1]]"},
		{"run,t,x\n0,0,1\n0,0,2\n", o{}, "error: …--repeated first…"},
		{"run,t,x\n0,0,1\n0,0,2\n", o{Repeated: "range"}, "error: --repeated range makes intervals…"},
	} {
		notices := listen(&c.options)
		expect(t, c.content, notices(briefSamples(t, save(t, t.TempDir(), "f", c.content), c.options)), c.want)
	}
}

func TestAFolderOfOtherFiles(t *testing.T) {
	folder := t.TempDir()
	save(t, folder, "a.json", `{"t": [0, 1], "x": [1, 2]}`)
	save(t, folder, "b.jsonl", `{"t": 0, "x": 3}`)
	runs, err := files.OpenRuns(folder, files.Options{})
	expect(t, "folder", briefRuns(t, runs, err), "[x] [0 1] [[1 2]] | [x] [0] [[3]]")
}

func TestTheEndOfAStream(t *testing.T) {
	for content, want := range map[string]string{
		"run,t,point,x\n0,0,a,1\n0,0,b,2\n1,0,a,3\n":                    "[x] [0] {polytope [1] [2]}; notice: …within the first step of run \"1\"…",
		"run,t,x\n0,0,1\n1,0,2\n1,1,35\n":                               "[x] [0] [[1]] | [x] [0 1] [[2 35]] | unfinished",
		"run,t,x\n0,0,1\n1,0,2\n1,1,3":                                  "[x] [0] [[1]] | [x] [0] [[2]] | unfinished; notice: …line 4 has no end…",
		"run,t,x\n0,0,1\n1,0,2\n0,1,3\n":                                `[x] [0] [[1]] | error: f: line 4: run "0" goes on after another…`,
		`{"run":0,"t":0,"x":1}` + "\n" + `{"run":0,"t":1,"x":3`:         "[x] [0] [[1]] | unfinished; notice: …cut short…",
		`{"run":0,"t":0,"x":1}` + "\n{oops\n" + `{"run":0,"t":1,"x":3}`: "error: f: line 2: …",
	} {
		var o files.Options
		notices := listen(&o)
		runs, err := files.StreamRuns("f", strings.NewReader(content), o)
		expect(t, content, notices(briefRuns(t, runs, err)), want)
	}
}

// endless is a simulator that never stops.
type endless struct {
	format  string
	rows    int
	pending string
}

func (e *endless) Read(p []byte) (int, error) {
	if e.pending == "" {
		e.pending = fmt.Sprintf(e.format, e.rows/2, e.rows%2)
		e.rows++
	}
	n := copy(p, e.pending)
	e.pending = e.pending[n:]
	return n, nil
}

func TestARunOfAStreamComesWhenTheNextBegins(t *testing.T) {
	for header, format := range map[string]string{"run,t,x\n": "%d,%d,1\n", "": `{"run": %d, "t": %d, "x": 1}` + "\n"} {
		simulator, enough, count := &endless{format: format}, errors.New("enough"), 0
		runs, err := files.StreamRuns("f", io.MultiReader(strings.NewReader(header), simulator), files.Options{})
		if err != nil || !runs.Live() {
			t.Fatal(err)
		}
		err = runs.Each(t.Context(), nil, func(reach.Run) error {
			if count++; count == 1000 {
				return enough
			}
			return nil
		})
		if err != enough || simulator.rows != 2001 {
			t.Errorf("%q: %v after %d rows", format, err, simulator.rows)
		}
		expect(t, "again", briefRuns(t, runs, nil), "error: f: a stream can be read only once")
	}
}

func TestATableTooLargeToKeepIsReadAgain(t *testing.T) {
	const count = 40_000
	content := []byte("run,t,x\n")
	for run := range count {
		content = fmt.Appendf(content, "%d,0,%[1]d\n%[1]d,0,-1\n", run)
	}
	samples, next := openSamples(t, save(t, t.TempDir(), "f", string(content)), files.Options{Repeated: "first"}), 0.0
	err := samples.Each(t.Context(), func(x []float64) error {
		if next++; x[0] != next-1 {
			return fmt.Errorf("run %v is %v", next-1, x)
		}
		return nil
	})
	if err != nil || next != count {
		t.Errorf("%v after %v runs", err, next)
	}
}
