package handle

import (
	"errors"
	"testing"
)

func TestAHandleIsValidOnlyInItsTableUntilItIsRemoved(t *testing.T) {
	words, others := Table[string]{Kind: "word"}, Table[string]{Kind: "other"}
	id := words.Add("a")
	others.Add("b")
	if got, err := words.Get(id); got != "a" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := others.Get(id); !errors.Is(err, ErrInvalid) {
		t.Errorf("in another table: %v", err)
	}
	var released string
	if err := words.Remove(id, func(s string) { released = s }); err != nil || released != "a" {
		t.Errorf("released %q, %v", released, err)
	}
	words.Add("c")
	for _, id := range []uint64{0, id} {
		if _, err := words.Get(id); !errors.Is(err, ErrInvalid) {
			t.Errorf("handle %d: %v", id, err)
		}
	}
}

func TestAValueInUseIsBusy(t *testing.T) {
	var table Table[int]
	id := table.Add(1)
	for name, during := range map[string]func(int) error{
		"use":    func(int) error { return table.Use(id, func(int) error { return nil }) },
		"remove": func(int) error { return table.Remove(id, nil) },
	} {
		if err := table.Use(id, during); !errors.Is(err, ErrBusy) {
			t.Errorf("%s: %v", name, err)
		}
	}
	if err := table.Remove(id, nil); err != nil {
		t.Errorf("afterwards: %v", err)
	}
}
