package bulk

import "testing"

func TestFloatsAreZerosToTheEnd(t *testing.T) {
	for _, n := range []int{0, 1, 1 << 17, 1 << 18, 1<<18 + 1, 1 << 18} {
		values, free := Floats(n)
		if len(values) != n {
			t.Fatalf("got %d values, want %d", len(values), n)
		}
		for i, x := range values {
			if x != 0 {
				t.Fatalf("value %d of %d is %v", i, n, x)
			}
			values[i] = 1
		}
		free()
	}
}
