// Package sharedtest holds what the tests of many packages share. It finds the real networks and
// reference values that are kept beside the repository in ../shared because they belong to other people.
package sharedtest

import (
	"os"
	"path/filepath"
	"testing"
)

// Path returns the path of a file under ../shared, and skips the test where it is absent.
func Path(t testing.TB, name string) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for dir != filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
		dir = filepath.Dir(dir)
	}
	path := filepath.Join(dir, "..", "shared", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		t.Skipf("needs ../shared/%s, which is absent", name)
	}
	return path
}

// Slow skips a test that takes many seconds, unless SPATE_SLOW_TESTS is 1, as it is in .ci/run.
func Slow(t *testing.T) {
	t.Helper()
	if os.Getenv("SPATE_SLOW_TESTS") != "1" {
		t.Skip("slow: set SPATE_SLOW_TESTS=1")
	}
}
