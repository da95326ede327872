package tube

import (
	"fmt"
	"math"
	"reflect"
	"testing"
)

func TestWithColumnsAgreesWithSeal(t *testing.T) {
	d := Data{Names: []string{"x"}, Times: []float64{0, 1, 2, 3, 4}, Columns: [][]float64{{1, 2, 3, 4, 5}}}
	first, err := Seal(d)
	if err != nil {
		t.Fatal(err)
	}
	for _, d.Columns = range [][][]float64{
		{{5, 4, 3, 2, 1}}, {{1e308, 1e308, 1e308, 0, 0}}, {{0, math.Inf(1), math.Inf(-1), 0, 0}}, {{0, 0, 0, 0, math.NaN()}},
		{{1, 2}}, {{1, 2, 3, 4, 5}, {1, 2, 3, 4, 5}}, nil,
	} {
		want, wantErr := Seal(d)
		if got, err := first.WithColumns(d.Columns); !reflect.DeepEqual(got, want) || fmt.Sprint(err) != fmt.Sprint(wantErr) {
			t.Errorf("%v: got %v, %v; want %v, %v", d.Columns, got, err, want, wantErr)
		}
	}
}
