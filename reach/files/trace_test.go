package files_test

import (
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/pacstl/pacstl/reach/files"
)

func wide(s string) string {
	var b []byte
	for _, unit := range utf16.Encode([]rune(s)) {
		b = append(b, byte(unit), byte(unit>>8))
	}
	return string(b)
}

func TestSpellingsOfOneTrace(t *testing.T) {
	const plain = "t,x,é\n0,1.5,1\n0.5,-2,0\n"
	for name, content := range map[string]string{
		"plain":          plain,
		"no last end":    strings.TrimSpace(plain),
		"BOM":            "\ufeff" + plain,
		"UTF-16":         wide("\ufeff" + plain),
		"UTF-16, bare":   wide(plain),
		"CRLF":           strings.ReplaceAll(plain, "\n", "\r\n"),
		"CR":             strings.ReplaceAll(plain, "\n", "\r"),
		"tabs":           strings.ReplaceAll(plain, ",", "\t"),
		"semicolons":     "t;x;é\n0;1,5;1\n0,5;-2;0\n",
		"stated":         "sep=;\nt;x;é\n0;1,5;1\n0,5;-2;0\n",
		"spaces":         "  Time (s)   x  é\n  0   1.5  1\n0.5  -2    0 \n",
		"padding":        "t , x , é\n 0 , 1.5 , 1\n 0.5 ,-2, 0 \n",
		"quotes":         `"t","x","é"` + "\n" + `"0","1,5","1"` + "\n" + `"0,5","-2","0"`,
		"title":          "Flight 7, second try\n\n" + plain,
		"comments":       "# made on 2025-01-01\n# rate: 2\nt,x,é\n0,1.5,1\n# pause\n0.5,-2,0\n",
		"long preamble":  strings.Repeat("# gain = 3\n", 100) + plain,
		"savetxt":        "# t x é\n0.000e+00 1.500e+00 1.000e+00\n5.000e-01 -2.000e+00 0.000e+00\n",
		"blank rows":     "\nt,x,é\n\n0,1.5,1\n,,\n \n0.5,-2,0\n,,\n",
		"trailing comma": "t,x,é,\n0,1.5,1,\n0.5,-2,0,\n",
		"pandas index":   ",t,x,é\n0,0,1.5,1\n1,0.5,-2,0\n",
		"Booleans":       "x,é,timestamp\n1.5,True,0\n-2,False,0.5\n",
		"dates":          "time,x,é\n2025-03-01T12:00:00Z,1.5,1\n2025-03-01T13:00:00.5+01:00,-2,0\n",
		"German dates":   "t;x;é\n1.3.2025 12:00:00;1,5;1\n1.3.2025 12:00:00,5;-2;0\n",
		"MATLAB dates":   "t,x,é\n01-Mar-2025,1.5,1\n01-Mar-2025 00:00:00.5,-2,0\n",
		"dated index":    ",x,é\n2025-03-01 12:00:00.000,1.5,1\n2025-03-01 12:00:00.500,-2,0\n",
		"nanoseconds":    "timestamp,x,é\n1766300000000000001,1.5,1\n1766300000500000001,-2,0\n",
		"header again":   "t,x,é\n0,1.5,1\nt,x,é\n0.5,-2,0\n",
		"JSON lines":     `{"t": 0, "x": 1.5, "é": true}` + "\n" + `{"é": false, "t": 0.5, "x": -2}`,
		"JSON records":   `[{"time": 0, "x": 1.5, "é": 1}, {"time": 0.5, "x": -2, "é": 0}]`,
		"JSON in UTF-16": wide("\ufeff" + `{"names": ["x", "é"], "steps": [{"t": 0, "point": [1.5, 1]}, {"t": 0.5, "point": [-2, 0]}]}`),
	} {
		var o files.Options
		notices := listen(&o)
		expect(t, name, notices(brief(files.DecodeTube("f", []byte(content), o))), "[x é] [0 0.5] [[1.5 -2] [1 0]]")
	}
}

type textCase struct {
	content string
	options files.Options
	want    string
}

func runTextCases(t *testing.T, cases []textCase) {
	t.Helper()
	for _, c := range cases {
		notices := listen(&c.options)
		got := notices(brief(files.DecodeTube("f", []byte(c.content), c.options)))
		expect(t, fmt.Sprintf("%.200q", c.content), got, c.want)
	}
}

func TestTraces(t *testing.T) {
	type o = files.Options
	var late strings.Builder // a fault beyond the lines that the layout is told from
	for i := range 5000 {
		fmt.Fprintf(&late, "%d,%d,1\n", i, i)
	}
	runTextCases(t, []textCase{
		{"t,x,mode\n0,1,idle\n1,2,\"go,\nfast\"\n2,3\n", o{}, `[x] [0 1 2] [[1 2 3]]; without mode (f: line 2: column "mode" holds "idle", which is not a number)`},
		{"t,x,y\n0,1,2\n1,,3\n", o{}, `[y] [0 1] [[2 3]]; without x (f: line 3: column "x" has a gap; --gaps hold keeps its last value)`},
		{"t,x,y\n0,NaN,2\n1,1,3\n", o{}, `[y] …without x (f: line 2: column "x" has a gap ("NaN"); --gaps hold keeps its last value)`},
		{"t,x,y\n0,1,2\n1,1e999,3\n", o{}, `[y] …line 3: …not a finite number)`},
		{"t,x,y\n" + late.String() + "5000,1,inf\n", o{}, `[x] …without y (f: line 5002: …`},
		{"t,x,y\n" + late.String() + "5000,1", o{}, "error: f: line 5002: there are cells for only 2 of the 3 columns"},
		{"t,x,y\n" + late.String() + "5000,1,2,5", o{}, "error: f: line 5002: there are 4 cells for 3 columns"},
		{"t,x,x,y\n0,1,2,3\n", o{}, `[y] [0] [[3]]; without x (f: two columns are named "x")`},
		{"t,x\n0,1\n1,NaN\n", o{}, `[] [0 1] []; without x (f: line 3: column "x" has a gap…`},
		{"t,x\n0,1\n\n0,2\n", o{}, "[] [0] []; without x (f: line 4: the time 0 repeats…--repeated first…"},
		{"run,t,x\n1,0,1\n1,1,1\n2,0,2\n", o{}, "error: f: line 4: the time goes back from 1 to 0; …pacstl fit…"},
		{"t,x\n0,1\n,2\n", o{}, "error: f: line 3: the time has a gap"},
		{"t,x\n01/02/2025,1\n", o{}, "error: f: line 2: the date …day or its month first…"},
		{"t,x\n0,\"1\n1,2\n", o{}, "error: f: line 2: a quote is never closed"},

		{"t,x_lo,y,x_hi\n0,1,5,2\n", o{}, "[x y] [0] {box [1 5] [2 5]}"},
		{"t,x_lo,x_hi\n0,1,2\n\n1,3,2\n", o{}, `error: f: line 4: the lower bound of "x" is 3, above its upper bound 2; if the two are signals of their own, rename one`},
		{"t,x_lo,x_hi,y\n0,1,,2\n", o{}, `[y] [0] [[2]]; without x (f: line 2: column "x_hi" has a gap; --gaps hold keeps its last value)`},
		{"t,x,x_lo,x_hi\n0,1,0,2\n", o{}, `[x x_lo x_hi] [0] [[1] [0] [2]]; notice: f: there is a column "x"…`},

		{"t,\xe9\n0,1\n", o{}, "[é] [0] [[1]]; notice: f: it is not UTF-8…"},
		{"t,x\ns,m\n0,1\n", o{}, "[x] [0] [[1]]; notice: f: line 2 is taken for units…"},
		{"t,x\n-,-\n0,1\n", o{}, "[x] [0] [[1]]; notice: f: line 2 is taken for units…"},
		{"t,x\n1766300000000,1\n", o{}, "[x] [1.7663e+12] [[1]]; notice: …--time-unit ms…"},
		{"t,x\n1766300000000,1\n1766300000001,1\n", o{TimeUnit: "ms"}, "[x] [0 0.001] [[1 1]]"},
		{"x,y\n1,2\n", o{}, "error: f: none of the columns (x, y) …--dt…--time-column"},
		{"x\n1\n2\n3\n4\n", o{Dt: 0.1}, "[x] [0 0.1 0.2 0.3] [[1 2 3 4]]"},
		{"x\n1\n\n3\n", o{Dt: 1}, "[x] [0 1] [[1 3]]; notice: f: line 3 is empty…"},
		{"T,x\n20,1\n19,2\n", o{Dt: 1}, "[T x] [0 1] [[20 19] [1 2]]"},
		{"zeit,x\n3,1\n", o{TimeColumn: "zeit"}, "[x] [3] [[1]]"},
		{"t,x\n3,1\n", o{TimeColumn: "zeit"}, `error: f: --time-column names "zeit", but there are only t, x`},
		{"t,x\n0,1\n2,1\n", o{Dt: 1}, "[x] [0 2] [[1 1]]; notice: f: --dt is not used…"},
		{"t,x,y\n0,1,2\n", o{Names: list("y,x")}, "[x y] [0] [[1] [2]]; notice: f: --names is not used…"},
		{"t,x,y\n0,1,2\n", o{Names: list("x,y")}, "[x y] [0] [[1] [2]]"},
		{"0,1\n1,2\n", o{}, "error: f: the table has no header, so there are no times…"},
		{"0,1\n1,2\n", o{Dt: 2}, "[] [0 2] [[0 1] [1 2]]; notice: f: line 1 is read as data; if it is a header…"},
		{"0,1\n1,2\n", o{Names: list("t,x")}, "[x] [0 1] [[1 2]]"},
		{"0,1\n1,2\n", o{Names: list("x"), TimeColumn: "1"}, "[x] [0 1] [[1 2]]"},
		{"0,1\n1,2\n", o{Names: list("x"), Dt: 1}, "error: f: --names gives 1 names for 2 columns…"},
		{"0,1\n,2\n", o{Dt: 1}, `error: f: line 2: column "1" has a gap…`},
		{"t,x\n0,1,2\n1,2,3\n", o{}, `error: f: line 1: "t,x" does not name the 3 columns…`},
		{"Log\n0,1.5\n1,2.5\n", o{Names: list("t,x")}, "[x] [0 1] [[1.5 2.5]]; notice: f: line 1 is taken for a title…"},
		{"id,t,x\na,0,1\n#2,1,2\n# note\n", o{}, "[x] [0 1] [[1 2]]; without id…"},
		{"Time (ms),x\n0,1\n250,2\n", o{}, "[x] [0 250] [[1 2]]; notice: …--time-unit ms…"},
		{"Time (ms),x\n0,1\n250,2\n", o{TimeUnit: "ms"}, "[x] [0 0.25] [[1 2]]"},
		{"t,x\n1766300000000000001,1\n1766300000000000004,2\n", o{}, "[x] [0 3e-09] [[1 2]]"},
		{"t,x\n1766300000.1,1\n1766300000.2,2\n", o{}, "[x] [1.7663000001e+09 1.7663000002e+09] [[1 2]]"},
		{"t;x\n0;1.234\n", o{}, "error: …--decimal…"},
		{"t;x\n0;1.234\n", o{Decimal: ','}, "[x] [0] [[1234]]"},
		{"t;x\n0;1.234\n", o{Decimal: '.'}, "[x] [0] [[1.234]]"},

		{"", o{}, "error: f: the file is empty"},
		{"t,x\n", o{}, "error: f: there are no rows of numbers in it"},
		{"t\n0\n", o{}, "error: f: there are times, but no signals"},
		{"\x89STLC\r\n\x1a\x01", o{}, "error: f: this is a compiled spec, not data"},
		{"ULog\x01\x12\x35\x01\x00", o{}, "error: f: this is a PX4 ULog file…"},
		{"(lp0\nF1.0\na.", o{}, "error: f: this pickle has protocol 0…"},
		{"MATLAB 7.3 MAT-file, Platform", o{}, "error: …'-v7')"},
		{"\x00\x01\x02\x03\x00\x00\xfe", o{}, "error: f: the file is damaged, or in no format…"},
		{strings.Repeat("1,", 20000) + "1\n", o{Dt: 1}, "error: f: line 1: …limit of 10000"},
		{"t,x\n0," + strings.Repeat("1", 17<<20), o{}, "error: f: line 2: the line is longer than the limit of 16 MB"},
		{"x\n1\n", o{Dt: -1}, "error: --dt is -1…"},
		{"1,2\n", o{Dt: 1, Names: list("x,x")}, `error: --names has "x" twice`},
	})
}

func TestEndIsReadLikeTheTimes(t *testing.T) {
	for _, c := range []textCase{
		{`250, "steps": [{"t": 0`, files.Options{TimeUnit: "ms"}, "… true 0.25 …"},
		{`1766300000250000001, "steps": [{"t": 1766300000000000001`, files.Options{}, "… true 0.25 …"},
		{`"2025-01-01 00:00:02", "steps": [{"t": "2025-01-01"`, files.Options{}, "… true 2 …"},
		{`1766300000, "steps": [{"t": "2025-01-01"`, files.Options{}, `error: f: "end": the times mix dates with plain numbers`},
	} {
		content := `{"continuous": {"end": ` + strings.Replace(c.content, ",", "},", 1) + `, "point": [1]}]}`
		expect(t, content, whole(files.DecodeTube("f", []byte(content), c.options)), c.want)
	}
	expect(t, "tube.bin", brief(files.ReadTube(frozen+"trace-v1.bin", files.Options{TimeUnit: "ms"})), "[x y] [0 0.0005] …")
}

func TestJSON(t *testing.T) {
	type o = files.Options
	steps := func(s string) string { return `{"steps": [` + s + "]}" }
	with := func(s string) string { return `{"steps": [{"t": 0, "point": [1]}], ` + s + "}" }
	runTextCases(t, []textCase{
		{steps(`{"t": 0, "point": [1]}, {"t": 1, "center": 2, "radius": 3}`), o{Names: list("x")}, "[x] [0 1] {point [1] []} {ball [2] [3]}"},
		{`[{"lower": [1], "upper": [2]}]`, o{Dt: 1}, "[] [0] {box [1] [2]}"},
		{`{"t": 0, "point": [1]}` + "\n" + `{"t": 1, "point": [2]}`, o{}, "[] [0 1] [[1 2]]"},
		{`{"t": 0, "x": 1, "y": 2}{"t": 1, "x": 2}`, o{}, `[x] [0 1] [[1 2]]; without y (f: step 1: "y" is missing; --gaps hold keeps its last value)`},
		{with(`"author": "me", "_by": 3, "guarantee": null`), o{}, "[] [0] [[1]]; notice: f: ignoring unknown keys: author"},
		{steps(`{"t": 0, "point": [1], "note": "a", "_id": 3}`), o{}, "[] [0] [[1]]; notice: f: ignoring unknown keys: note"},

		{steps(`{"point": [1]}`), o{}, "error: f: there are no times; give the step with --dt"},
		{steps(`{"t": 0, "point": [1]}, {"point": [1]}`), o{Dt: 1}, "error: f: line 1: step 1: some steps have a time…"},
		{steps(`{"t": 0, "point": [1]}`), o{Names: list("x,y")}, "error: f: --names gives 2 names for 1 dimensions"},
		{steps("\n\n" + `{"t": 0, "centre": [1],` + "\n" + `"radius": 1}`), o{}, `error: f: line 3: step 0: unknown key "centre"; did you mean "center"?`},
		{steps(`{"t": 0, "center": [1], "radius": 1, "scale": 2}`), o{}, `error: …unknown key "scale", which could change the set…`},
		{steps(`{"t": 0, "center": [1], "radius": 1, "shape": [[1]]}`), o{}, "error: …no kind of set has just…"},
		{steps(`{"t": 0, "center": [1], "radius": 1, "radius": 2}`), o{}, `error: …"radius" appears twice`},
		{steps(`{"t": 0, "point": [1, null]}`), o{}, `error: …"point" must be a list of numbers…`},
		{steps(`{"t": 0, "point": [NaN]}`), o{}, "error: …step 0: …not a finite number"},
		{steps(`{"t": 0, "center": [0], "shape": [[Infinity]]}`), o{}, "error: f: line 1: step 0: …finite…"},
		{steps(`{"t": 0, "center": [0, 0], "shape": [[1, 2], [2, 1]]}`), o{}, "error: f: line 1: step 0: …semidefinite…"},
		{steps(`{"t": 0, "center": [0, 0], "shape": [[1, 0.5], [0, 1]]}`), o{}, "error: f: line 1: step 0: …symmetric…"},
		{steps(`{"t": 0, "b": [0, 0], "A": [[1, 1], [1, 1]]}`), o{}, "error: f: line 1: step 0: …singular…"},
		{steps(`{"t": 0, "center": [0, 0], "shape": [[1, 0, 0, 1]]}`), o{}, `error: …"shape" must be 2 rows of 2 numbers…`},
		{steps(`{"t": 0, "point": [1]}, {"t": 1, "point": [1, 2]}`), o{}, "error: …step 1: the set has 2 dimensions, but step 0 has 1"},
		{steps(`{"t": 1, "point": [1]}, {"t": 0, "point": [1]}`), o{}, "error: f: step 1: the time goes back…"},
		{"// mine\n" + steps(""), o{}, `error: f: line 1: …expected {, found "// mine"`},
		{steps(""), o{}, "error: f: the tube has no steps…"},
		{with(`"garantee": {}`), o{}, `error: …did you mean "guarantee"?`},
		{with(`"continous": {"end": 1}`), o{}, `error: …did you mean "continuous"?`},
		{with(`"continuous": true`), o{}, `error: …expected {"end": TIME}…`},
		{with(`"guarantee": {"beta": 0.1}`), o{}, `error: …"epsilon" is missing`},
		{with(`"names": ["x", "y"]`), o{}, "error: f: there are 2 names for 1 dimensions"},
		{with(`"version": 2`), o{}, "error: …format version 2…"},
		{with(`"a": ` + strings.Repeat("[", 1e6)), o{}, "error: …nests deeper…"},
		{with(`"a": 1`) + "{}", o{}, "error: …expected the end of the file…"},
	})
}

func TestARowOfGapsIsNoHeader(t *testing.T) {
	expect(t, "nan", brief(files.DecodeTube("f", []byte("x\nnan\n1\n"), files.Options{Dt: 1})), `… without x (f: line 2: column "x" has a gap…`)
}
