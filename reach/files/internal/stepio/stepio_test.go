package stepio

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// transcript reads all of input, and gives a line for each step or bad line.
func transcript(t *testing.T, input string, o Options) (lines []string) {
	r := NewReader(strings.NewReader(input), "in", o)
	for {
		step, err := r.Next()
		if bad, ok := errors.AsType[*LineError](err); ok {
			lines = append(lines, fmt.Sprintf("%d! %v", bad.Line, bad.Err))
			continue
		}
		if err == io.EOF {
			return lines
		}
		if err != nil {
			t.Fatal(err)
		}
		line := fmt.Sprintf("%d: t=%v %v %v", step.Line, step.Time, step.Names, step.Point)
		if step.Point == nil {
			line += fmt.Sprint(convex.Open(convex.Sealed(step.Set)).Description())
		}
		if len(step.Inputs) > 0 {
			line += fmt.Sprint(" ", step.Inputs)
		}
		for _, name := range slices.Sorted(maps.Keys(step.Missing)) {
			line += fmt.Sprintf(" without %s (%v)", name, step.Missing[name])
		}
		lines = append(lines, line)
	}
}

func TestLines(t *testing.T) {
	xy := Options{Names: []string{"x", "y"}}
	for _, c := range []struct {
		name, input string
		options     Options
		want        []string // each is the start of a line of the transcript
	}{
		{"steps", `{"t": 0, "point": [1, 2]}` + "\n\n" + `{"t": 1, "center": [0, 1], "radius": 2, "inputs": {"u": 3}},` + "\n" + `{"t": 2, "point": [3, 4]}`, xy,
			[]string{"1: t=0 [x y] [1 2]", "3: t=1 [x y] []{ball [0 1] [2]} map[u:3]", "4: t=2 [x y] [3 4]"}},
		{"bad steps", `{"t": 0, "point": [1]}
{"t": 1, "centre": [0, 1], "radius": 2}
{"t": 2, "point": [NaN, 1]}
{"t": 3, "point": [1, 1], "scale": 2}
t,x
{"t": 4, "point": [1, 1]} 7
{"t": 5, "point": [1, 1]}
{"point": [1, 1]}`, xy,
			[]string{"1! the step has 1 dim", `2! unknown key "centre"`, `3! "point" holds NaN`, `4! unknown key "scale"`, "5! expected {", "6! expected the end", "7: t=5", "8! the time is missing"}},
		{"records", `{"t": 0, "x": 1, "ok": true}
{"ok": false, "x": 2, "t": 1}
{"t": 2, "x": null, "ok": true, "pose": {"z": 3}}
{"t": 3, "x": 1, "x": 2}
{"t": 4, "radius": 1, "b": 2}`, Options{},
			[]string{"1: t=0 [x ok] [1 1]", "2: t=1 [x ok] [2 0]", "3: t=2 [x ok pose.z] [NaN 1 3] without x", `4! the key "x" appears twice`, "5: t=4 [x ok pose.z radius b] [NaN NaN NaN 1 2]"}},
		{"a bad line takes its time", `{"x": 1}` + "\n{\n" + `{"x": 3}` + "\n" + `{"x": 4}`, Options{Dt: 0.1},
			[]string{"1: t=0 [x] [1]", "2! the JSON is cut short", "3: t=0.2 [x] [3]", "4: t=0.3 [x] [4]"}},
		{"no time", `{"x": 1}`, Options{}, []string{"1! there is no time"}},
		{"csv", "\ufeff# log\r\nTime (s);x;mode\r\n0;1,5;idle\r\n0,5;;idle\r\n1;2\r\n1,5;3;7\r\n", Options{},
			[]string{`3: t=0 [x mode] [1.5 NaN] without mode (column "mode" holds "idle"`, "4: t=0.5 [x mode] [NaN NaN]", "5! there are cells for only 2", "6: t=1.5 [x mode] [3 7]"}},
		{"intervals", "t,x_lo,y,x_hi\n0,1,5,2\n1,3,5,2\n", Options{},
			[]string{"2: t=0 [x y] []{box [1 5] [2 5]}", `3! the lower bound of "x" is 3`}},
		{"title", "My log\nt,x\n0,1\nt,x\n1,2", Options{}, []string{"3: t=0 [x] [1]", "5: t=1 [x] [2]"}},
		{"title with numbers", "Run 3 of 5\nRate,100\nt,x\n0,1", Options{}, []string{"4: t=0 [x] [1]"}},
		{"title and units, with no times", "Run 3,\n,\nx,y\nm,m/s\n1,2\nm,m/s\n3,4", Options{Dt: 1}, []string{"5: t=0 [x y] [1 2]", `6: t=1 [x y] [NaN NaN] without x (column "x" holds "m"`, "7: t=2 [x y] [3 4]"}},
		{"units", "t;x\n[s];[m]\n0;1,5", Options{}, []string{"3: t=0 [x] [1.5]"}},
		{"gaps are not units", "x,y\nnan,nan\n1,2", Options{Dt: 1}, []string{"2: t=0 [x y] [NaN NaN]", "3: t=1 [x y] [1 2]"}},
		{"columns by number", ",0,1\n0,5,6", Options{Dt: 1}, []string{"2: t=0 [0 1] [5 6]"}},
		{"a row above the header", "7,1\nt,x\n0,1", Options{}, []string{"1! there is no header with a time", "3: t=0 [x] [1]"}},
		{"no time column", "a,b\n1,2\n3,4", Options{}, []string{"2! there is no header with a time", "3! there is no header with a time"}},
		{"no time column, and labels", "mode,b\nidle,2", Options{}, []string{"2! there is no header with a time"}},
		{"a header that does not fit", "x,y\n1,2,3", Options{Dt: 1}, []string{`2! line 1 does not name the 3 columns`}},
		{"JSON has no title", "x\": true}\n" + `{"t": 1, "x": 2}`, Options{}, []string{"1! expected {", "2: t=1 [x] [2]"}},
		{"header as a comment", "# t x\n0 1\n", Options{}, []string{"2: t=0 [x] [1]"}},
		{"no header", "1,2\n3,4", Options{Names: xy.Names, Dt: 2}, []string{"1: t=0 [x y] [1 2]", "2: t=2 [x y] [3 4]"}},
		{"no names", "5,1\n6,\n", Options{TimeColumn: "1"}, []string{"1: t=5 [] [1]", `2: t=6 [] [NaN] without x0 ("x0" has a gap`}},
		{"nanoseconds", `{"t": 1766300000000000001, "x": 1}` + "\n" + `{"t": 1766300000000000004, "x": 1}`, Options{}, []string{"1: t=0 ", "2: t=3e-09 "}},
		{"a quoted line break", "t,note,x\n0,\"a\nb\",1\n1,\"stray,2\n2,c,3\n", Options{Signals: []string{"x"}}, []string{"2: t=0 [note x] [NaN 1]", "4! ", "5: t=2 [note x] [NaN 3]"}},
		{"logged twice", "t,x\n0,1\n0,1\n9,\n1,2\n", Options{}, []string{"2: t=0 [x] [1]", "4: t=9 [x] [NaN]", "5: t=1 [x] [2]"}},
		{"long line", "t,x\n" + strings.Repeat("1", table.MaxLine+5) + "\n1,2\n", Options{}, []string{"2! the line is longer", "3: t=1 [x] [2]"}},
	} {
		got := transcript(t, c.input, c.options)
		ok := len(got) == len(c.want)
		for i := 0; ok && i < len(got); i++ {
			ok = strings.HasPrefix(got[i], c.want[i])
		}
		if !ok {
			t.Errorf("%s: got\n%s\nwant\n%s", c.name, strings.Join(got, "\n"), strings.Join(c.want, "\n"))
		}
	}
}

// metered fails the test if it is read beyond what it has been given.
type metered struct {
	bytes.Buffer
	t *testing.T
}

func (m *metered) Read(p []byte) (int, error) {
	if m.Len() == 0 {
		m.t.Fatal("the reader waits for input beyond the line")
	}
	return m.Buffer.Read(p)
}

func TestNeverWaits(t *testing.T) {
	for _, pieces := range [][]string{
		{"t,x\n0,1\n", "1,2\r", "\n2,3\r\n"},
		{"{\"t\":0,\"x\":1}\n", "{\"t\":1,\"x\":1}\n"},
		{"\xff\xfet\x00,\x00x\x00\n\x000\x00,\x001\x00\n\x00", "1\x00,\x001\x00\n\x00"},
	} {
		in := &metered{t: t}
		r := NewReader(in, "in", Options{})
		for i, piece := range pieces {
			in.WriteString(piece)
			if step, err := r.Next(); err != nil || step.Time != float64(i) {
				t.Fatalf("%q: got %v, %v", piece, step, err)
			}
		}
	}
}

func TestPointsAllocateNothing(t *testing.T) {
	for _, c := range [][2]string{
		{"t,x,y\n", "%d.5,1,2\n"},
		{"", `{"t": %d, "x": 2, "y": true}` + "\n"},
		{"", `{"t": %d, "point": [2, 3]}` + "\n"},
	} {
		input := []byte(c[0])
		for i := range 200 {
			input = fmt.Appendf(input, c[1], i)
		}
		r := NewReader(bytes.NewReader(input), "in", Options{})
		if n := testing.AllocsPerRun(100, func() {
			if _, err := r.Next(); err != nil {
				t.Fatal(err)
			}
		}); n > 0 {
			t.Errorf("%q: %v allocations a line", c[1], n)
		}
	}
}
