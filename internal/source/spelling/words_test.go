package spelling

import "testing"

func TestStatesTimeUnit(t *testing.T) {
	for want, texts := range map[bool][]string{
		true: {
			"G[0,30s] x > 0", "G[0, 1.5e3ms] x > 0", "param d = .5min", "G[0, 2 s] x > 0", "t < 3 /* c */ µs", "# 1\nt < 2.ns",
			"`a` > 1 and t<5us",
		},
		false: {
			"G[0,30] x > 0", "x > 30deg", "x2s > 0", "a.2s > 0", "`30s` > 0", "x > 0 # 30s", "x > 0 // 30s", "x > /* 30s */ 1",
			"x > 2\ns > 0", "x > 2 /*\n*/ ms > 0", "x > 2 # c\nms > 0", "x > 2*s", "x > 2 and s > 0", "max(2, min(x, y)) > 0", "",
		},
	} {
		for _, text := range texts {
			if got := StatesTimeUnit(text); got != want {
				t.Errorf("%q: got %v", text, got)
			}
		}
	}
}
