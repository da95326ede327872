package reach_test

import (
	"errors"
	"fmt"
	"io"
	"testing"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/source"
	"github.com/pacstl/pacstl/reach"
)

func TestMessageNamesOptions(t *testing.T) {
	inner := option.Errorf("%w; give %v", io.EOF, option.Named("Dt"))
	outer := option.Errorf("%w, or %v", inner, option.Set("TimeUnit", "ms"))
	err := fmt.Errorf("a.csv: %w", source.File{Name: "s.stl"}.Wrap(source.Pos{}, outer))

	if got, want := err.Error(), "a.csv: s.stl: EOF; give option Dt, or option TimeUnit = ms"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	got := reach.Message(err, func(option, value string) string { return "<" + option + value + ">" })
	if want := "a.csv: s.stl: EOF; give <Dt>, or <TimeUnitms>"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if e, ok := errors.AsType[*reach.OptionError](err); !ok || e.Option != "TimeUnit" || !errors.Is(err, io.EOF) {
		t.Errorf("the chain lost the option or the cause: %#v", e)
	}
	if reach.Message(nil, nil) != "" || reach.Message(err, nil) != err.Error() || new(reach.OptionError).Error() != "" {
		t.Error("nil and zero arguments must give the plain text")
	}
}
