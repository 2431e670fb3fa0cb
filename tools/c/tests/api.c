/* What the header promises. .ci/bindings runs this under valgrind. */

#undef NDEBUG
#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include <yangtze.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

static const char MODULE[] = "module m { yang-version 1.1; namespace urn:m; prefix m; feature turbo;"
                             "  list fan { key id; leaf id { type string; } leaf rpm { type uint16; }"
                             "    leaf boost { if-feature turbo; type boolean; } } }";
static const char JSON[] = "{\"m:fan\":[{\"id\":\"\xc3\xa9\",\"rpm\":900}]}";
static const char XML[] = "<fan xmlns=\"urn:m\"><id>\xc3\xa9</id><rpm>900</rpm></fan>";

static void succeeds(yangtze_error *error) {
    if (error) fprintf(stderr, "%s\n", error->text);
    assert(!error);
}

static void fails(yangtze_error *error, const char *kind, const char *words) {
    assert(error);
    bool is_expected = strcmp(error->kind, kind) == 0 && strstr(error->text, words);
    if (!is_expected) fprintf(stderr, "expected %s with \"%s\", got %s: %s\n", kind, words, error->kind, error->text);
    assert(is_expected);
    yangtze_error_free(error);
}

static bool equals(yangtze_bytes bytes, const char *text) {
    return bytes.length == strlen(text) && memcmp(bytes.data, text, bytes.length) == 0;
}

static yangtze_schema *load(void) {
    const yangtze_option options[] = {{"source", MODULE}, {"module", "m"}, {"features", "m:"}};
    yangtze_schema *schema;
    succeeds(yangtze_schema_new(options, COUNT(options), &schema));
    return schema;
}

/* Every test that uses this also shows that a transcoder outlives its schema. */
static yangtze_transcoder *transcoder_with(const char *name, const char *value) {
    yangtze_schema *schema = load();
    yangtze_transcoder *transcoder;
    succeeds(yangtze_transcoder_new(schema, &(yangtze_option){name, value}, 1, &transcoder));
    yangtze_schema_free(schema);
    return transcoder;
}

static void converts_through_cbor(void) {
    yangtze_transcoder *to_cbor = transcoder_with("to", "cbor"), *to_xml = transcoder_with("to", "xml");
    yangtze_bytes cbor, xml;
    succeeds(yangtze_convert(to_cbor, JSON, strlen(JSON), &cbor));
    assert(equals(cbor, "\xa1\x65m:fan\x81\xa2\x62id\x62\xc3\xa9\x63rpm\x19\x03\x84"));
    succeeds(yangtze_convert(to_xml, cbor.data, cbor.length, &xml));
    assert(equals(xml, XML));
    succeeds(yangtze_convert(to_xml, NULL, 0, &xml));
    assert(xml.data && xml.length == 0);
    yangtze_transcoder_free(to_cbor);
    yangtze_transcoder_free(to_xml);
}

static void push_bytewise(yangtze_transcoder *transcoder) {
    char joined[2 * sizeof JSON] = "";
    for (const char *at = XML; at < XML + sizeof XML; at++) {
        yangtze_bytes output;
        succeeds(*at ? yangtze_push(transcoder, at, 1, &output) : yangtze_finish(transcoder, &output));
        assert(strlen(joined) + output.length < sizeof joined);
        strncat(joined, (const char *)output.data, output.length);
    }
    assert(strcmp(joined, JSON) == 0);
}

static void pushes_afresh_after_any_end(void) {
    yangtze_transcoder *transcoder = transcoder_with("to", "json");
    yangtze_bytes output;
    push_bytewise(transcoder);

    succeeds(yangtze_push(transcoder, XML, 25, &output));
    yangtze_reset(transcoder);
    push_bytewise(transcoder);

    succeeds(yangtze_push(transcoder, XML, 23, &output));
    fails(yangtze_finish(transcoder, &output), "truncated", "");
    push_bytewise(transcoder);

    succeeds(yangtze_push(transcoder, XML, 25, &output));
    fails(yangtze_push(transcoder, NULL, 1, &output), "usage", "input is NULL");
    push_bytewise(transcoder);
    yangtze_transcoder_free(transcoder);
}

static void errors_are_data(void) {
    yangtze_transcoder *transcoder = transcoder_with("to", "xml");
    const char *fast = "{\"m:fan\":[{\"id\":\"a\",\n\"rpm\":70000}]}";
    const char *boosted = "{\"m:fan\":[{\"id\":\"a\",\"boost\":true}]}";
    yangtze_bytes output;
    yangtze_error *error = yangtze_convert(transcoder, fast, strlen(fast), &output);
    assert(output.length == 0);
    fails(yangtze_convert(transcoder, boosted, strlen(boosted), &output), "unknown-node", "boost");
    succeeds(yangtze_convert(transcoder, JSON, strlen(JSON), &output));
    assert(equals(output, XML));
    yangtze_transcoder_free(transcoder);

    assert(strcmp(error->error_tag, "invalid-value") == 0);
    assert(strcmp(error->path, "/m:fan[id='a']/rpm") == 0);
    assert(strcmp(error->value, "70000") == 0);
    assert(error->line == 2 && error->offset == 21 + error->column - 1);
    assert(strstr(error->text, error->message) == error->text);
    fails(error, "invalid-value", "line 2");
}

static void skipping_is_counted(void) {
    yangtze_transcoder *transcoder = transcoder_with("unknown", "skip");
    const char *input = "{\"m:fan\":[{\"id\":\"a\",\"colour\":1,\"size\":2}]}";
    yangtze_bytes output;
    yangtze_note note;
    succeeds(yangtze_convert(transcoder, input, strlen(input), &output));
    assert(equals(output, "{\"m:fan\":[{\"id\":\"a\"}]}"));
    assert(yangtze_get_note(transcoder, 0, &note));
    assert(strcmp(note.kind, "unknown-node") == 0 && note.count == 2 && strstr(note.first_path, "/m:fan"));
    assert(!yangtze_get_note(transcoder, 1, &note));
    yangtze_transcoder_free(transcoder);
}

static void wrong_arguments_are_errors(void) {
    yangtze_schema *schema = load(), *no_schema = schema;
    yangtze_transcoder *transcoder;
    yangtze_bytes output;
    fails(yangtze_schema_new(&(yangtze_option){"module", "absent"}, 1, &no_schema), "schema", "absent");
    assert(!no_schema);
    fails(yangtze_schema_new(&(yangtze_option){"paht", "."}, 1, &no_schema), "usage", "paht");
    fails(yangtze_schema_new(&(yangtze_option){"path", NULL}, 1, &no_schema), "usage", "NULL");
    fails(yangtze_schema_new(&(yangtze_option){"path", "\xff"}, 1, &no_schema), "usage", "UTF-8");
    fails(yangtze_schema_new(&(yangtze_option){"features", "m"}, 1, &no_schema), "usage", "MODULE:A,B");
    fails(yangtze_schema_new(&(yangtze_option){"max-expansion", "-1"}, 1, &no_schema), "usage", "number");
    fails(yangtze_schema_new(NULL, 1, &no_schema), "usage", "options is NULL");
    fails(yangtze_schema_new(NULL, 0, NULL), "usage", "schema is NULL");
    fails(yangtze_transcoder_new(schema, &(yangtze_option){"to", "yaml"}, 1, &transcoder), "usage", "yaml");
    fails(yangtze_transcoder_new(NULL, NULL, 0, &transcoder), "usage", "schema is NULL");
    assert(!transcoder);
    fails(yangtze_convert(NULL, "{}", 2, &output), "usage", "transcoder is NULL");
    succeeds(yangtze_transcoder_new(schema, NULL, 0, &transcoder));
    fails(yangtze_finish(transcoder, NULL), "usage", "output is NULL");
    yangtze_transcoder_free(transcoder);
    yangtze_schema_free(schema);

    yangtze_reset(NULL);
    yangtze_transcoder_free(NULL);
    yangtze_schema_free(NULL);
    yangtze_error_free(NULL);
}

static void *work(void *schema) {
    yangtze_transcoder *transcoder;
    succeeds(yangtze_transcoder_new(schema, NULL, 0, &transcoder));
    push_bytewise(transcoder);
    return transcoder;
}

static void threads_share_a_schema(void) {
    yangtze_schema *schema = load();
    pthread_t threads[4];
    for (size_t index = 0; index < COUNT(threads); index++) assert(!pthread_create(&threads[index], NULL, work, schema));
    for (size_t index = 0; index < COUNT(threads); index++) {
        void *transcoder;
        assert(!pthread_join(threads[index], &transcoder));
        push_bytewise(transcoder);
        yangtze_transcoder_free(transcoder);
    }
    yangtze_schema_free(schema);
}

int main(void) {
    void (*const tests[])(void) = {
        converts_through_cbor, pushes_afresh_after_any_end, errors_are_data,
        skipping_is_counted,   wrong_arguments_are_errors,  threads_share_a_schema,
    };
    for (size_t index = 0; index < COUNT(tests); index++) tests[index]();
    printf("libyangtze %s\n%zu passed, 0 failed\n", yangtze_version(), COUNT(tests));
    return 0;
}
