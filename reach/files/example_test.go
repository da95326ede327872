package files_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/pacstl/pacstl/reach/files"
)

func ExampleDecodeTube() {
	csv := "Time (s);speed;gap_lo;gap_hi\n0;1,5;9;11\n0,5;1,7;8;10\n"
	tube, err := files.DecodeTube("run.csv", []byte(csv), files.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(tube.Len(), "steps of", tube.Names())
	// Output: 2 steps of [speed gap]
}

func ExampleWriteTube() {
	tube, err := files.ReadTube("testdata/arrays/preimage-4.pkl", files.Options{Names: []string{"x", "y"}, Dt: 0.5})
	if err != nil {
		log.Fatal(err)
	}
	folder, err := os.MkdirTemp("", "")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)

	path := filepath.Join(folder, "tube.json")
	if err := files.WriteTube(path, tube); err != nil {
		log.Fatal(err)
	}
	json, _ := os.ReadFile(path)
	fmt.Printf("%s", json)
	// Output:
	// {"version": 1,
	//  "names": ["x", "y"],
	//  "steps": [
	//   {"t": 0, "A": [[2, 1], [0, 1]], "b": [1, 2]},
	//   {"t": 0.5, "A": [[2, 1], [0, 2]], "b": [3, 4]},
	//   {"t": 1, "A": [[2, 1], [0, 3]], "b": [5, 6]}
	//  ]}
}

func ExampleOpenSamples() {
	samples, err := files.OpenSamples("testdata/arrays/runs.npz", files.Options{Columns: []string{"x"}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("times", samples.Layout().Times)
	err = samples.Each(context.Background(), func(trajectory []float64) error {
		fmt.Println(trajectory)
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// times [0 0.1 0.2]
	// [0 10 20]
	// [100 110 120]
	// [200 210 220]
	// [300 310 320]
}
