"""What users build: codes and error models, validated once and then never changed."""
