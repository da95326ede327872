package files_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/reach/files/internal/npy"
)

// The files in this folder come from NumPy, SciPy and pickle: see make.py.
const arrays = "testdata/arrays/"

const theRuns = "{[x θ] [0 0.1 0.2] 2 1 4} [[0 1 10 11 20 21] [100 101 110 111 120 121] [200 201 210 211 220 221] [300 301 310 311 320 321]]"

func TestSamplesFromArrays(t *testing.T) {
	paths, _ := filepath.Glob(arrays + "runs*")
	if len(paths) < 15 {
		t.Fatalf("found only %v", paths)
	}
	for _, path := range paths {
		var o files.Options
		if strings.HasSuffix(path, ".npy") {
			o = files.Options{Names: list("x,θ"), Dt: 0.1}
		}
		expect(t, path, briefSamples(t, path, o), theRuns)
	}
	type o = files.Options
	for _, c := range []textCase{
		{"last.mat", o{Dt: 0.1, Names: list("x,θ"), Axes: list("step,state,trajectory")}, theRuns},
		{"last.mat", o{Dt: 0.1}, "error: …3 trajectories of 4 states…--axes…"},
		{"last.mat", o{Dt: 0.1, Names: list("x,θ")}, "error: …2 names for 4 dimensions…--axes…"},
		{"two.npz", o{Dt: 0.1, Names: list("x,θ"), Variable: "train"}, theRuns},
		{"signals.mat", o{}, strings.Replace(theRuns, "θ", "y", 1) + "…with --axes step,trajectory"},
		{"signals.npz", o{Dt: 1}, `error: …"y" is NaN…not used: gains (2×2)`},
		{"signals.npz", o{Dt: 1, Columns: list("y,x")}, `error: …trajectory 2, step 2: "y" is NaN…`},
		{"signals.npz", o{Dt: 1, Columns: list("y,x"), FirstSteps: 1}, "{[y x] [0] 2 1 4} [[1 0] [101 100] [201 200] [301 300]]"},
		{"two.npz", o{Dt: 1}, "error: …--variable: train (4×3×2), test (4×3×2)"},
		{"two.npz", o{Dt: 1, Variable: "x"}, `error: …--variable names "x", but…`},
		{"runs-f8.npy", o{}, "error: testdata/arrays/runs-f8.npy: there are no times…--dt"},
		{"runs.npz", o{Columns: list("θ"), FirstSteps: 2}, "{[θ] [0 0.1] 1 1 4} [[1 11] [101 111] [201 211] [301 311]]"},
		{"points.npy", o{Dt: 1, FirstSteps: 1}, "{[] [0] 2 2 4} [[0 1 0.5 1.5] [100 101 100.5 101.5] …"},
		{"trace.npy", o{Dt: 1}, "error: …two axes…--axes trajectory,step…"},
		{"trace.npy", o{Dt: 1, Axes: list("step,trajectory")}, "{[] [0 1 2] 1 1 2} [[100 110 120] [101 111 121]]"},
		{"gap.npy", o{Dt: 1}, "error: testdata/arrays/gap.npy: trajectory 2, step 2: x1 is NaN…"},
		{"gap.npy", o{Dt: 1, Columns: list("1")}, "{[] [0 1 2] 1 1 4} …"},
		{"ragged.npy", o{Dt: 1}, "error: …runs differ in length…--after-end hold…"},
		{"complex.npy", o{Dt: 1}, "error: …complex…"},
		{"odd.mat", o{Dt: 1, Variable: "cells"}, "error: …runs differ in length…--after-end hold…"},
		{"odd.mat", o{Dt: 1, Variable: "sparse"}, "error: …full()…"},
		{"odd.mat", o{Dt: 1, Variable: "z"}, "error: …complex…"},
		{"ellipsoid.npz", o{}, "error: …holds a tube, not samples"},
		{"class.pkl", o{}, `error: …needs "collections.Counter", but pacstl runs no Python…`},
	} {
		notices := listen(&c.options)
		expect(t, c.content, notices(briefSamples(t, arrays+c.content, c.options)), c.want)
	}
}

func TestTracesFromArrays(t *testing.T) {
	const trace = "[x θ] [0 0.1 0.2] [[100 110 120] [101 111 121]]"
	type o = files.Options
	for _, c := range []textCase{
		{"trace.npy", o{Dt: 0.1, Names: list("x,θ")}, trace},
		{"trace-timed.npy", o{Names: list("t,x,θ")}, trace},
		{"trace-timed.npy", o{Names: list("x,θ"), TimeColumn: "1"}, trace},
		{"trace-ivp.npz", o{}, trace},
		{"trace-dates.npz", o{}, trace},
		{"trace-epoch.npz", o{}, trace},
		{"trace.mat", o{}, `[x on] [0 0.1 0.2] [[100 110 120] [1 0 1]]; without mass (…`},
		{"trace.npy", o{Dt: 1, Names: list("a,b,c")}, "error: …--axes state,step"},
		{"trace.npy", o{Dt: 1, Axes: list("state,step")}, "[] [0 1] [[100 101] [110 111] [120 121]]"},
		{"runs.npz", o{}, "error: …many trajectories…pacstl fit…"},
		{"preimage-4.pkl", o{}, "error: …--dt"},
	} {
		notices := listen(&c.options)
		expect(t, c.content, notices(brief(files.ReadTube(arrays+c.content, c.options))), c.want)
	}
	for _, name := range []string{"trace-dates.npz", "trace-epoch.npz"} {
		expect(t, name, whole(files.ReadTube(arrays+name, o{})), "… 2025-03-01 12:00:00.000000001 +0000 UTC\n")
	}
}

func TestSetsFromArrays(t *testing.T) {
	const rows = "[[1, 0], [0, N], [2, 2], [-1, 3]]"
	for kind, keys := range map[string]string{
		"ellipsoid": `"center": C, "shape": [[2, 1], [1, N]]`,
		"preimage":  `"b": C, "A": [[2, 1], [0, N]]`,
		"ball":      `"center": C, "radius": N`,
		"box":       `"lower": C, "upper": U`,
		"zonotope":  `"center": C, "generators": ` + rows,
		"polytope":  `"vertices": ` + rows,
	} {
		var steps []string
		for n := 1; n <= 3; n++ {
			fill := strings.NewReplacer("C", fmt.Sprintf("[%d, %d]", 2*n-1, 2*n), "U", fmt.Sprintf("[%d, %d]", 2*n, 2*n+1), "N", fmt.Sprint(n))
			steps = append(steps, fmt.Sprintf(`{"t": 0.%d, %s}`, n-1, fill.Replace(keys)))
		}
		twin, err := files.DecodeTube("twin", []byte(`{"guarantee": {"epsilon": 0.05, "beta": 1e-9}, "steps": [`+strings.Join(steps, ",")+"]}"), files.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, extension := range []string{".npz", ".mat"} {
			expect(t, kind+extension, whole(files.ReadTube(arrays+kind+extension, files.Options{})), whole(twin, nil))
		}
		for protocol := 2; protocol <= 5 && kind == "preimage"; protocol++ {
			name := fmt.Sprintf("preimage-%d.pkl", protocol)
			expect(t, name, brief(files.ReadTube(arrays+name, files.Options{Dt: 0.1})), brief(twin, nil))
		}
	}
}

func TestEnclosureFromArrays(t *testing.T) {
	expect(t, "enclosure.mat", whole(files.ReadTube(arrays+"enclosure.mat", files.Options{})), "[] [0 0.1 0.2] {zonotope [1 2] …<nil> true [] [] {[] []} true 0.3 …")
}

func TestAuthorsPickles(t *testing.T) {
	folder := os.Getenv("PACSTL_REFERENCE")
	if folder == "" {
		t.Skip("PACSTL_REFERENCE is not set")
	}
	for name, dt := range map[string]float64{"quadrotor-tube": 0.25, "vessel-tube": 0.5} {
		twin, err := files.ReadTube(filepath.Join(folder, name+".json"), files.Options{})
		if err != nil {
			t.Fatal(err)
		}
		expect(t, name, brief(files.ReadTube(filepath.Join(folder, name+".pkl"), files.Options{Dt: dt, Names: open(twin).Names})), brief(twin, nil))
	}
}

func TestHeadersDecideNoAllocation(t *testing.T) {
	huge := npy.AppendHeader(nil, 1e6, 1e6)
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	if _, err := w.CreateRaw(&zip.FileHeader{Name: "x.npy", Method: zip.Deflate, UncompressedSize64: 8e12}); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	// Each list holds the one before it twice, so 40 of them stand for 2⁴⁰ numbers.
	doubling := "\x80\x04K\x01\x94"
	for i := range 40 {
		doubling += fmt.Sprintf("h%c\x86\x94", i)
	}
	o := files.Options{Dt: 1}
	runTextCases(t, []textCase{
		{string(huge), o, "error: …less data than its header says"},
		{string(npy.AppendHeader(nil, 0, 2e9)), o, "error: f: it is empty (0×2000000000)"},
		{archive.String(), o, "error: …header is damaged…"},
		{doubling + ".", o, "error: …far more memory than its size…"},
		{"\x80\x04\x8e\xff\xff\xff\xff\xff\xff\xff\x7f.", o, "error: …cut short…"},
		{"\x80\x04" + strings.Repeat("(", 3<<20), o, "error: …cut short or damaged…"},
	})
}

// A cut array file must never pass for a shorter one. A .mat file cut between
// two variables is the exception: nothing in it says that there were more.
func TestCutArraysAreRefused(t *testing.T) {
	for _, name := range []string{"trace.npy", "trace-ivp.npz", "box.npz", "preimage-2.pkl", "preimage-5.pkl"} {
		data := read(t, arrays+name)
		for n := range len(data) {
			if _, err := files.DecodeTube(name, data[:n], files.Options{Dt: 1}); err == nil {
				t.Fatalf("%s was read from its first %d bytes", name, n)
			}
		}
	}
}

// Compressed arrays have checksums, so damage gives an error or changes no number.
func TestDamagedArraysAreNotMisread(t *testing.T) {
	for _, name := range []string{"box.mat", "trace.mat"} {
		data := read(t, arrays+name)
		want := brief(files.DecodeTube(name, data, files.Options{}))
		for i := range data {
			data[i] ^= 4
			if got, err := files.DecodeTube(name, data, files.Options{}); err == nil && brief(got, nil) != want {
				t.Errorf("%s with byte %d changed gives %s", name, i, brief(got, nil))
			}
			data[i] ^= 4
		}
	}
}
