#!/usr/bin/env bash
# usage: get-lucene.sh FOLDER
# Leaves in FOLDER, an absolute path, the Lucene of Debian unstable as jars/, and the Java that it needs as jdk/.
set -euo pipefail
folder=$1
root=$folder/debian
rm -rf "$root" "$folder/jars"
"$(dirname "$0")/../../test/unpack-debian.sh" sid "$root" \
  liblucene9-java openjdk-21-jdk-headless openjdk-21-jre-headless libc6 libstdc++6 libgcc-s1 zlib1g patchelf

# That Java needs its own suite's C library, and its settings are links into /etc.
jdk=$(echo "$root"/usr/lib/jvm/java-21-openjdk-*)
loader=$(echo "$root"/usr/lib/*-linux-gnu/ld-linux*)
libraries=$(dirname "$loader")
find "$jdk" -type l -lname '/*' | while read -r link; do ln -sfn "$root$(readlink "$link")" "$link"; done
for program in java javac jar; do
  "$loader" --library-path "$libraries" "$root/usr/bin/patchelf" \
    --set-interpreter "$loader" --force-rpath --set-rpath "$jdk/lib:$libraries" "$jdk/bin/$program"
done

# Debian's jar lacks the files by which Lucene finds its default codec.
services=$root/services/META-INF/services
mkdir -p "$services" "$folder/jars"
codecs=org.apache.lucene.codecs
echo $codecs.lucene912.Lucene912Codec >"$services/$codecs.Codec"
echo $codecs.lucene912.Lucene912PostingsFormat >"$services/$codecs.PostingsFormat"
echo $codecs.lucene90.Lucene90DocValuesFormat >"$services/$codecs.DocValuesFormat"
echo $codecs.lucene99.Lucene99HnswVectorsFormat >"$services/$codecs.KnnVectorsFormat"
"$jdk/bin/jar" --create --file "$folder/jars/lucene-services.jar" -C "$root/services" .
cp "$root/usr/share/java/lucene9.jar" "$folder/jars"
ln -sfn "$jdk" "$folder/jdk"
