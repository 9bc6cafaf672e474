"""The pages that span patients."""
