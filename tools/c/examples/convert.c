/* Converts standard input piece by piece: convert MODULE-FOLDER FORMAT */

#include <inttypes.h>
#include <stdio.h>

#include <yangtze.h>

static yangtze_error *convert(yangtze_transcoder *transcoder) {
    char piece[4096];
    size_t length;
    do {
        length = fread(piece, 1, sizeof piece, stdin);
        yangtze_bytes output;
        yangtze_error *error =
            length > 0 ? yangtze_push(transcoder, piece, length, &output) : yangtze_finish(transcoder, &output);
        if (error) return error;
        fwrite(output.data, 1, output.length, stdout);
    } while (length > 0);
    return NULL;
}

int main(int argc, char **argv) {
    if (argc != 3) {
        fprintf(stderr, "usage: %s MODULE-FOLDER FORMAT\n", argv[0]);
        return 2;
    }
    const yangtze_option modules[] = {{"path", argv[1]}};
    const yangtze_option options[] = {{"to", argv[2]}, {"lenient", "true"}};
    yangtze_schema *schema = NULL;
    yangtze_transcoder *transcoder = NULL;

    yangtze_error *error = yangtze_schema_new(modules, 1, &schema);
    if (!error) error = yangtze_transcoder_new(schema, options, 2, &transcoder);
    if (!error) error = convert(transcoder);

    int status = 0;
    if (error) {
        fprintf(stderr, "%s: %s\n", error->kind, error->text);
        status = 1;
    } else if (fflush(stdout) != 0 || ferror(stdout) || ferror(stdin)) {
        perror(argv[0]);
        status = 3;
    }
    yangtze_note note;
    for (size_t index = 0; yangtze_get_note(transcoder, index, &note); index++)
        fprintf(stderr, "%s: %" PRIu64 ", first at %s\n", note.kind, note.count, note.first_path);

    yangtze_error_free(error);
    yangtze_transcoder_free(transcoder);
    yangtze_schema_free(schema);
    return status;
}
