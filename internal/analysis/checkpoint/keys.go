package checkpoint

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"

	"spate/internal/blob"
	"spate/internal/version"
)

// Key returns the key of the work that some values describe, none of which may hold a pointer.
// Another version of Spate may work differently, and has other keys.
func Key(description ...any) string {
	hash := sha256.New()
	// Gob would not do: its bytes depend on what else the process has encoded.
	fmt.Fprintln(hash, version.String(), description)
	return hex.EncodeToString(hash.Sum(nil)[:16])
}

// Once returns the result of a step, which it takes only if the store, which may be nil, lacks it.
// The result must come through encoding/gob unchanged.
func Once[T any](ctx context.Context, store Store, key string, step func() (*T, error)) (*T, error) {
	if store == nil {
		return step()
	}
	output, err := store.Load(ctx, key)
	if err != nil {
		return nil, err
	}
	if output != nil {
		return blob.Decode[T](output)
	}
	result, err := step()
	if err != nil {
		return nil, err
	}
	if output, err = blob.Encode(result); err != nil {
		return nil, err
	}
	return result, store.Save(ctx, key, output)
}
